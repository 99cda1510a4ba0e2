//! The conversation with the client.

use crate::text::Text;
use crate::transport::{self, Incoming};
use crate::workspace::{Document, Workspace};
use crate::{Surroundings, outline, uri};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notifications, Notification as _};
use lsp_types::request::{self as requests, Request as _};
use lsp_types::{
    CompletionOptions, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentSymbolResponse, GotoDefinitionResponse, InitializeResult, OneOf, PrepareRenameResponse,
    PublishDiagnosticsParams, RenameOptions, ServerCapabilities, ServerInfo, TextDocumentSyncKind,
    TextDocumentSyncOptions, TextEdit, Uri,
};
use serde_json::{Value, from_value, json};
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

const FAULT: &str = "the server failed while checking this file";

type Answer = Result<Value, (ErrorCode, String)>;

#[derive(PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server<'s, 'a> {
    output: &'s mut dyn Write,
    workspace: Workspace<'a>,
    stage: Stage,
    /// The documents whose diagnostics are out of date. The last is the most urgent.
    stale: Vec<String>,
}

impl<'s, 'a> Server<'s, 'a> {
    pub fn new(output: &'s mut dyn Write, surroundings: Surroundings<'a>) -> Server<'s, 'a> {
        Server { output, workspace: Workspace::new(surroundings), stage: Stage::Starting, stale: Vec::new() }
    }

    /// Diagnostics wait while further edits do, and go out before the answer to any later request.
    pub fn run(mut self, incoming: &Receiver<Incoming>) -> io::Result<bool> {
        loop {
            let next = incoming.try_recv().ok();
            if !matches!(&next, Some(Incoming::Message(Message::Notification(it))) if it.method.starts_with("textDocument/"))
            {
                self.publish_diagnostics()?;
            }
            match next.or_else(|| incoming.recv().ok()) {
                Some(Incoming::Malformed { id, code, reason }) => {
                    transport::refuse(self.output, &id, code, &reason)?
                }
                Some(Incoming::Message(Message::Request(request))) => self.respond(request)?,
                Some(Incoming::Message(Message::Response(_))) => {}
                Some(Incoming::Message(Message::Notification(it)))
                    if it.method != notifications::Exit::METHOD =>
                {
                    self.heed(it)?;
                }
                _ => return Ok(self.stage == Stage::ShutDown),
            }
        }
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    /// A fault in one answer must not end the editor's session.
    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
        self.send(
            match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, format!("{method} failed")))) {
                Ok(result) => Response::new_ok(id, result),
                Err((code, reason)) => Response::new_err(id, code as i32, reason),
            },
        )
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        let workspace = &mut self.workspace;
        match (&self.stage, method) {
            (Stage::Starting, requests::Initialize::METHOD) => {
                workspace.checks_types =
                    params.pointer("/initializationOptions/types") != Some(&Value::Bool(false));
                self.stage = Stage::Serving;
                Ok(json!(introduction()))
            }
            (Stage::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, String::from("initialize comes first")))
            }
            (Stage::ShutDown, _) | (_, requests::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, format!("{method} is out of turn")))
            }
            (_, requests::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, requests::HoverRequest::METHOD) => call::<requests::HoverRequest>(params, |it| {
                Ok(workspace.hover(&it.text_document_position_params))
            }),
            (_, requests::Completion::METHOD) => call::<requests::Completion>(params, |it| {
                Ok(workspace.completions(&it.text_document_position).map(Into::into))
            }),
            (_, requests::GotoDefinition::METHOD) => call::<requests::GotoDefinition>(params, |it| {
                Ok(workspace
                    .definition(&it.text_document_position_params)
                    .map(GotoDefinitionResponse::Scalar))
            }),
            (_, requests::References::METHOD) => call::<requests::References>(params, |it| {
                Ok(workspace.references(&it.text_document_position, it.context.include_declaration))
            }),
            (_, requests::PrepareRenameRequest::METHOD) => {
                call::<requests::PrepareRenameRequest>(params, |at| {
                    workspace.prepare_rename(&at).map(|range| Some(PrepareRenameResponse::Range(range)))
                })
            }
            (_, requests::Rename::METHOD) => call::<requests::Rename>(params, |it| {
                workspace.rename(&it.text_document_position, &it.new_name).map(Some)
            }),
            (_, requests::DocumentSymbolRequest::METHOD) => {
                call::<requests::DocumentSymbolRequest>(params, |it| {
                    let program = workspace.program(&it.text_document.uri);
                    Ok(program
                        .map(|(name, text)| DocumentSymbolResponse::Nested(outline::symbols(&name, &text))))
                })
            }
            (_, requests::Formatting::METHOD) => {
                call::<requests::Formatting>(params, |it| Ok(formatting(workspace, &it.text_document.uri)))
            }
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        }
    }

    /// A notification that is malformed, unknown or out of turn is dropped, as it cannot be answered.
    fn heed(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        match method.as_str() {
            _ if self.stage != Stage::Serving => {}
            notifications::DidOpenTextDocument::METHOD => {
                from_value(params).into_iter().for_each(|it| self.open(it))
            }
            notifications::DidChangeTextDocument::METHOD => {
                from_value(params).into_iter().for_each(|it| self.change(it))
            }
            notifications::DidSaveTextDocument::METHOD => {
                self.stale = self.workspace.documents.keys().cloned().collect()
            }
            notifications::DidCloseTextDocument::METHOD => {
                if let Ok(DidCloseTextDocumentParams { text_document }) = from_value(params) {
                    self.workspace.documents.remove(&uri::name_of(&text_document.uri));
                    self.publish(PublishDiagnosticsParams::new(text_document.uri, Vec::new(), None))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, DidOpenTextDocumentParams { text_document: item }: DidOpenTextDocumentParams) {
        let name = uri::name_of(&item.uri);
        let document = Document {
            version: Some(item.version),
            text: Text::new(&item.text),
            line_end: if item.text.contains("\r\n") { "\r\n" } else { "\n" },
            is_configuration: name.to_ascii_lowercase().ends_with(".sf"),
            uri: item.uri,
        };
        self.workspace.documents.insert(name.clone(), document);
        self.mark_stale(name);
    }

    fn change(
        &mut self,
        DidChangeTextDocumentParams { text_document, content_changes }: DidChangeTextDocumentParams,
    ) {
        let name = uri::name_of(&text_document.uri);
        let Some(document) = self.workspace.documents.get_mut(&name) else { return };
        document.version = Some(text_document.version);
        for change in content_changes {
            document.text = match change.range {
                Some(range) => document.text.edited(range, &change.text),
                None => Text::new(&change.text),
            };
        }
        self.mark_stale(name);
    }

    /// With the programs that name its file, and so may `use` it.
    fn mark_stale(&mut self, name: String) {
        let quoted = format!("{}\"", name.rsplit('/').next().unwrap_or_default());
        let users = self
            .workspace
            .documents
            .iter()
            .filter(|(other, it)| **other != name && it.text.content.contains(&quoted));
        for affected in users.map(|(other, _)| other).chain([&name]) {
            self.stale.retain(|stale| stale != affected);
            self.stale.push(affected.clone());
        }
    }

    fn publish_diagnostics(&mut self) -> io::Result<()> {
        while let Some(name) = self.stale.pop() {
            let Some(document) = self.workspace.documents.get(&name).cloned() else { continue };
            let found = catch_unwind(AssertUnwindSafe(|| self.workspace.diagnostics(&name, &document)));
            let fault = || lsp_types::Diagnostic::new_simple(Default::default(), String::from(FAULT));
            self.publish(PublishDiagnosticsParams::new(
                document.uri,
                found.unwrap_or_else(|_| vec![fault()]),
                document.version,
            ))?;
        }
        Ok(())
    }

    fn publish(&mut self, params: PublishDiagnosticsParams) -> io::Result<()> {
        self.send(Notification::new(notifications::PublishDiagnostics::METHOD.to_owned(), params))
    }
}

fn call<R: requests::Request>(
    params: Value,
    handle: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Answer {
    let params = from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    handle(params).map(|result| json!(result)).map_err(|reason| (ErrorCode::RequestFailed, reason))
}

/// None if the document does not parse, which its diagnostics already say.
fn formatting(workspace: &Workspace, uri: &Uri) -> Option<Vec<TextEdit>> {
    let (name, text) = workspace.program(uri)?;
    let content = text.content.trim_start_matches('\u{feff}');
    let formatted = dml_fmt::format(&name, content).ok()?;
    let range = text.range(text.content.len() - content.len()..text.content.len());
    let edit = || TextEdit::new(range, formatted.replace('\n', workspace.documents[&name].line_end));
    Some(Vec::from_iter((formatted != content).then(edit)))
}

fn introduction() -> InitializeResult {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    let completion =
        CompletionOptions { trigger_characters: Some(vec![String::from(".")]), ..Default::default() };
    let rename =
        RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(synchronisation.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(completion),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    };
    let info =
        ServerInfo { name: String::from("dml"), version: Some(String::from(env!("CARGO_PKG_VERSION"))) };
    InitializeResult { capabilities, server_info: Some(info) }
}

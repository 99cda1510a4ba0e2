"use strict";

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = function () {
  const settings = workspace.getConfiguration("dml");
  const server = { command: settings.get("path"), args: ["lsp"] };
  client = new LanguageClient("dml", "DML", server, {
    documentSelector: ["dml", "sml", "dml-config"].map((language) => ({ language })),
    initializationOptions: { types: settings.get("types") },
  });
  return client.start();
};

exports.deactivate = function () {
  return client?.stop();
};

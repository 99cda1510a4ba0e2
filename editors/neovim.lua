-- Starts `dml lsp` for DML, Standard ML and configuration files. It needs Neovim 0.7 or later.
local function recognise(pattern, command)
  vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, { pattern = pattern, command = command })
end

recognise("*.dml", [[setlocal filetype=dml commentstring=(*\ %s\ *) | setlocal syntax=sml]])
recognise("*.sf", "setlocal filetype=dmlconfig")

local server = { name = "dml", cmd = { "dml", "lsp" }, root_dir = vim.fn.getcwd() }
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "dml", "sml", "dmlconfig" },
  callback = function(event)
    if vim.lsp.start then
      vim.lsp.start(server)
    else
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})

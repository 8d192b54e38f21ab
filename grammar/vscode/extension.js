// Starts `teablend lsp` for .tea files.

const fs = require("fs");
const path = require("path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function program() {
  const stated = vscode.workspace.getConfiguration("teablend").get("path");
  const inVenv = process.platform === "win32" ? ".venv/Scripts/teablend.exe" : ".venv/bin/teablend";
  const nearby = (vscode.workspace.workspaceFolders ?? []).map((folder) => path.join(folder.uri.fsPath, inVenv));
  return stated || nearby.find((each) => fs.existsSync(each)) || "teablend";
}

async function start() {
  const command = program();
  // The old side of a git diff has no folder, so its tables and includes would all seem to be missing.
  const options = { documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "tea" })) };
  client = new LanguageClient("teablend", "teablend", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`${command} could not be started. Install teablend, or set teablend.path.`);
  }
}

exports.activate = async (context) => {
  if (vscode.workspace.isTrusted) await start();
  else context.subscriptions.push(vscode.workspace.onDidGrantWorkspaceTrust(start));
};

exports.deactivate = () => client?.stop();

// Prints the scope that VS Code's own tokenizer gives to each piece of standard input.
const fs = require("fs");
const folder = process.argv[2];
const oniguruma = require(`${folder}/node_modules/vscode-oniguruma`);
const textmate = require(`${folder}/node_modules/vscode-textmate`);

const wasm = fs.readFileSync(`${folder}/node_modules/vscode-oniguruma/release/onig.wasm`);
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require(`${folder}/tea.tmLanguage.json`),
});
registry.loadGrammar("source.tea").then((grammar) => {
  let state = textmate.INITIAL;
  const found = [];
  for (const line of fs.readFileSync(0, "utf8").split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    found.push(...tokens.map((each) => [line.slice(each.startIndex, each.endIndex), each.scopes.at(-1)]));
    state = ruleStack;
  }
  console.log(JSON.stringify(found));
});

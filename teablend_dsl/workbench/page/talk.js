// Talks to the server, and holds what it last said.

const KEY = new URLSearchParams(location.search).get("key");
const address = (path, query = {}) => `${path}?${new URLSearchParams({ ...query, key: KEY })}`;
const OFFLINE = "The workbench does not answer. Your edits are kept. Start it again with `teablend serve`, and open its new link.";

let state = {};
const steps = { undo: [], redo: [] };
const who = () => localStorage.getItem("teablend.who") ?? state.user ?? "";

class Refusal extends Error {}

async function ask(path, query, options) {
  const response = await fetch(address(path, query), options).catch((error) => {
    throw options?.signal?.aborted ? error : new Refusal(OFFLINE);
  });
  const answer = await response.json().catch(() => ({ refused: response.status < 500 ? OFFLINE : "teablend itself failed. Its terminal says how." }));
  if (!response.ok) throw new Refusal(answer.refused);
  return answer;
}

// One after another, so that edits arrive in the order in which they were typed.
let lastSent = Promise.resolve();
function act(action, given = {}) {
  const sent = lastSent.then(() => ask(`do/${action}`, {}, { method: "POST", body: JSON.stringify({ who: who(), ...given }) }));
  lastSent = sent.catch(() => {});
  return sent;
}

async function edit(action, given) {
  const answer = await act(action, given);
  steps.undo.push(answer.undo);
  steps.redo = [];
  showSteps();
  return answer;
}

async function step(from, to) {
  await lastSent;
  if (!from.length) return;
  try {
    to.push((await act("undo", { token: from.pop() })).undo);
  } finally {
    showSteps();
  }
}
const undo = () => step(steps.undo, steps.redo);
const redo = () => step(steps.redo, steps.undo);

const upload = (file, query) => ask("upload", { ...query, name: file.name }, { method: "POST", body: file });

// A hidden tab asks nothing, since a browser has only a few connections to each server.
async function follow(show) {
  let stage = "";
  let asking;
  document.addEventListener("visibilitychange", () => document.hidden && asking?.abort());
  for (;;) {
    if (document.hidden && state.revision) await new Promise((go) => document.addEventListener("visibilitychange", go, { once: true }));
    try {
      asking = new AbortController();
      const news = await ask("state", { after: state.revision ?? "", stage }, { signal: asking.signal });
      state = { view: state.view, ...news };
      stage = state.view?.stage ?? "";
      byId("offline").hidden = true;
    } catch (error) {
      if (!(error instanceof Refusal)) continue;
      Object.assign(byId("offline"), { hidden: false }).replaceChildren(...said(error.message));
      await new Promise((go) => setTimeout(go, 2000));
      continue;
    }
    show();
  }
}

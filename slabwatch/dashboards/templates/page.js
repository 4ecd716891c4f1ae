// A saved page must not go on saying "ready" unquestioned.
for (const note of document.querySelectorAll("[data-as-of]")) {
  note.hidden = Date.now() - Date.parse(note.dataset.asOf) < 3 * 86400e3;
}

// While a run goes on, the served page follows it.
const progress = document.querySelector("[data-progress]");
if (progress) {
  const timer = setInterval(async () => {
    const state = await fetch(progress.dataset.progress).then((reply) => reply.json()).catch(() => null);
    if (!state) return;
    progress.textContent = state.log;
    if (!state.running) {
      clearInterval(timer);
      location.reload();
    }
  }, 700);
}

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));

// Send the served forms so that nothing typed is lost, and nothing is saved twice.
//
// A filled-in form is a "draft". The browser keeps it until the server has saved it, under a key that goes
// with every try, so the server knows a second one. A form is sent by fetch: the page then stays if the
// signal is lost, and no POST gets into the history, where Back would give the browser's error page.
(() => {
  const texts = () => document.getElementById("form-texts")?.dataset;
  if (!texts()) return;
  const DRAFT = "slabwatch-draft:", SAVED = "slabwatch-saved:";
  const PATIENCE_MS = 10e3; // after this, a second press sends the form again
  const views = {}; // the pages that have been shown at this address, for Back and Forward

  // The browser's storage may be full, or turned off.
  const read = (store, name) => { try { return JSON.parse(window[store].getItem(name)); } catch { return null; } };
  const write = (store, name, value) => { try { window[store].setItem(name, JSON.stringify(value)); return true; } catch { return false; } };
  const drafts = () => {
    try { return Object.keys(localStorage).filter((name) => name.startsWith(DRAFT)).map((name) => read("localStorage", name)).filter(Boolean); } catch { return []; }
  };
  const forget = (key) => drafts().forEach((draft) => draft.key === key && localStorage.removeItem(DRAFT + draft.id));

  const forms = () => [...document.querySelectorAll("form[method=post]")];
  const isQuestion = (form) => form.getAttribute("id") === "question";
  const fieldsOf = (form) => [...form.querySelectorAll("input[name], select[name], textarea[name]")];
  // "before" holds what a form showed when it was opened, so it belongs with what was typed over that.
  const isTyped = (field) => field.type !== "file" && (field.type !== "hidden" || field.name === "before");
  const isTick = (field) => field.type === "checkbox" || field.type === "radio";
  const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
  const keyOf = (form) => (form.dataset.key ||= newKey());

  const pageAddress = () => {
    const query = location.search.slice(1).split("&").filter((part) => part && !/^(saved|again|language)=/.test(part));
    return location.pathname + (query.length ? "?" + query.join("&") : "");
  };

  // A form is known by its page, its hidden fields and its first other field.
  const idOf = (form) => {
    const fields = fieldsOf(form), hidden = fields.filter((field) => field.type === "hidden" && !isTyped(field) && !field.name.endsWith("@unit"));
    const isInUsUnits = document.documentElement.lang === "en-US";
    const identity = JSON.stringify([isInUsUnits, hidden.map((field) => [field.name, field.value]), fields.find(isTyped)?.name]);
    let hash = 0;
    for (const letter of identity) hash = (Math.imul(hash, 31) + letter.codePointAt(0)) | 0;
    return `${pageAddress()}#${hash}`;
  };

  const hasChanged = (field) => {
    if (isTick(field)) return field.checked !== field.defaultChecked;
    if (field.options) return field.selectedIndex !== Math.max([...field.options].findIndex((option) => option.defaultSelected), 0);
    return field.value !== field.defaultValue;
  };

  const draftOf = (form) => {
    const id = idOf(form), fields = fieldsOf(form).filter(isTyped);
    const changed = fields.filter(hasChanged).map((field) => field.name);
    return {
      id, key: keyOf(form), time: Date.now(), address: pageAddress(), home: texts().home,
      title: document.querySelector("h1").textContent, isQuestion: isQuestion(form),
      values: fields.filter((field) => !isTick(field) || field.checked).map((field) => [field.name, field.value]),
      waiting: form.dataset.waiting, // what a form holds before anything is typed, such as files that have been sent
      changed: [...new Set([...(read("localStorage", DRAFT + id)?.changed ?? []), ...changed])],
    };
  };

  const keep = (form) => {
    const draft = draftOf(form);
    if (draft.changed.length || draft.waiting) tell(write("localStorage", DRAFT + draft.id, draft) ? "typed" : "unkept", "hint");
  };

  const typedValues = (draft, names = draft.changed) => draft.values.filter(([name, value]) => value && names.includes(name)).map(([, value]) => value);

  // Return the names of the typed fields that the form no longer has.
  const putBack = (form, draft) => {
    const waiting = [...draft.values];
    for (const field of fieldsOf(form).filter(isTyped)) {
      const at = waiting.findIndex(([name, value]) => name === field.name && (!isTick(field) || value === field.value));
      if (isTick(field)) field.checked = at >= 0;
      if (at < 0 || (field.options && ![...field.options].some((option) => option.value === waiting[at][1]))) continue;
      field.value = waiting.splice(at, 1)[0][1];
      if (!draft.changed.includes(field.name)) continue;
      for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    }
    form.dataset.key = draft.key;
    form.dispatchEvent(new Event("restored", { bubbles: true }));
    return waiting.map(([name]) => name).filter((name) => draft.changed.includes(name));
  };

  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const dated = (text, time) => text.replace("#", new Date(time).toLocaleString(document.documentElement.lang.replace(/^en$/, "en-GB"), { dateStyle: "medium", timeStyle: "short" }));
  const button = (text, onclick) => element("button", { type: "button", className: "plain", onclick }, text);
  const note = (tone, ...parts) => {
    const made = element("div", { className: `note draft ${tone}`, role: "status" }, ...parts);
    document.querySelector("main").prepend(made);
    return made;
  };

  // The line at the foot of the screen, which says whether the form has been saved.
  const tell = (state, tone) => {
    const line = document.getElementById("form-state") ?? document.body.appendChild(element("p", { id: "form-state", role: "status" }));
    line.className = `note ${tone}`;
    if (line.textContent !== texts()[state]) line.textContent = texts()[state];
  };

  const startAnew = (form, key) => {
    forget(key);
    form.reset();
    history.replaceState(null, "");
    location.reload();
  };

  const showSavedAgain = () => {
    const saved = read("sessionStorage", SAVED + history.state?.key);
    const form = saved && forms().find((form) => idOf(form) === saved.id);
    if (!form || read("localStorage", DRAFT + saved.id)?.key === saved.key) return null;
    putBack(form, saved);
    const said = note("hint", element("div", {}, element("b", {}, dated(texts().saved_before, saved.time))), button(texts().start_anew, () => startAnew(form, saved.key)));
    form.addEventListener("input", () => said.querySelector("div").remove(), { once: true });
    return form;
  };

  const showDraft = (form, draft) => {
    const leftOver = typedValues(draft, putBack(form, draft));
    if (!draft.changed.length) return;
    const parts = [element("div", {}, element("b", {}, dated(texts().restored, draft.time)))];
    if (leftOver.length) parts.push(element("div", {}, `${texts().left_over} ${leftOver.join(", ")}`));
    note("warning", ...parts, button(texts().discard, () => startAnew(form, draft.key)));
    tell("typed", "hint");
  };

  // A forgotten form may hold a wet reading, so each of the site's pages tells of it.
  const showDraftElsewhere = (draft) => {
    const typed = draft.waiting ?? typedValues(draft).join(", "), isHere = draft.address === pageAddress();
    const said = note("warning", element("div", {}, element("b", {}, dated(texts().elsewhere, draft.time))), element("div", {}, `${draft.title}: ${isHere ? typed : typed.slice(0, 80)}`));
    if (!isHere) said.append(element("a", { className: "button", href: draft.address }, texts().go_on));
    said.append(button(texts().discard, () => (forget(draft.key), said.remove())));
  };

  const start = () => {
    const savedForm = showSavedAgain();
    const ids = forms().map((form) => form !== savedForm && idOf(form));
    for (const draft of drafts().filter((draft) => draft.home === texts().home && !draft.isQuestion)) {
      if (ids.includes(draft.id)) showDraft(forms()[ids.indexOf(draft.id)], draft);
      else showDraftElsewhere(draft);
    }
    forms().filter((form) => form.dataset.waiting && form !== savedForm).forEach(keep);
  };

  const currentView = () => ({ body: document.body, style: document.head.querySelector("style"), title: document.title });
  const show = (view) => {
    document.head.querySelector("style").replaceWith(view.style);
    document.body = view.body;
    document.title = view.title;
  };

  // Show the server's answer: a question, a refusal, or a page that has something to hand over.
  const showAnswer = (page, address, form) => {
    const question = page.getElementById("question");
    const isNextStep = !isQuestion(form) && (question || address !== location.href);
    const state = { key: keyOf(form), view: newKey() };
    history[isNextStep ? "pushState" : "replaceState"](state, "", address);
    show({ body: document.adoptNode(page.body), style: document.adoptNode(page.head.querySelector("style")), title: page.title });
    document.body.dataset.answered = "";
    views[state.view] = currentView();
    for (const chosen of form.querySelectorAll("[type=file]")) {
      const field = document.querySelector(`[type=file][name="${CSS.escape(chosen.name)}"]`);
      if (field && chosen.files.length) field.files = chosen.files;
    }
    for (const next of forms()) {
      const draft = read("localStorage", DRAFT + idOf(next));
      if (isQuestion(next) && draft?.key === state.key) putBack(next, draft);
      if (isQuestion(next) || draft?.key === state.key) next.dataset.key = state.key;
      if (!isQuestion(next) && draft?.key === state.key) keep(next);
    }
    document.dispatchEvent(new Event("restored"));
    scrollTo(0, 0);
    const heading = document.querySelector("#refusal, h1");
    heading.tabIndex = -1;
    heading.focus({ preventScroll: true });
  };

  const finish = (form, isSaved) => {
    const key = keyOf(form), draft = drafts().find((draft) => draft.key === key && !draft.isQuestion);
    if (isSaved && draft) write("sessionStorage", SAVED + key, { ...draft, time: Date.now() });
    forget(key);
    if (isSaved) tell("saved", "hint");
  };

  let sending = null, hasLeft = false;
  const send = async (form, submitter) => {
    const fields = new FormData(form);
    if (submitter?.name) fields.append(submitter.name, submitter.value);
    const bytes = [...fields.values()].reduce((sum, value) => sum + (value.size ?? 0), 0);
    if (bytes > Number(texts().maxBytes)) return tell("large", "refused");
    const address = new URL(submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? pageAddress(), location.href).href;
    if ("saves" in texts()) keep(form);
    const view = history.state?.view ?? newKey();
    views[view] = currentView();
    history.replaceState({ key: keyOf(form), view }, "");

    sending?.controller.abort();
    const attempt = (sending = { controller: new AbortController(), began: Date.now() });
    const slow = setTimeout(() => sending === attempt && tell("slow", "warning"), PATIENCE_MS);
    const wasOffline = !navigator.onLine;
    form.setAttribute("aria-busy", "true");
    tell("sending", "hint");
    let reply = null, page = null;
    try {
      reply = await fetch(address, {
        method: "POST", signal: attempt.controller.signal,
        body: form.getAttribute("enctype") ? fields : new URLSearchParams(fields),
        headers: { Accept: "text/html", "X-Requested-With": "fetch", "Idempotency-Key": keyOf(form) },
      });
      page = new DOMParser().parseFromString(await reply.text(), "text/html");
    } catch { /* the line below tells of it */ }
    clearTimeout(slow);
    if (sending !== attempt) return;

    const isOurPage = page?.getElementById("form-texts"), next = reply?.status === 204 && reply.headers.get("Location");
    if (next || (isOurPage && reply.ok && submitter?.name !== "back")) finish(form, reply.headers.has("Slabwatch-Saved"));
    if (next) {
      hasLeft = true;
      return location[isQuestion(form) ? "replace" : "assign"](next);
    }
    sending = null;
    form.removeAttribute("aria-busy");
    if (!isOurPage) return tell(wasOffline ? "offline" : "unanswered", "refused");
    document.getElementById("form-state").remove();
    showAnswer(page, address, form);
  };

  addEventListener("submit", (event) => {
    if (!forms().includes(event.target)) return;
    event.preventDefault();
    const isSecondTap = sending && Date.now() - sending.began < PATIENCE_MS;
    if (!isSecondTap) send(event.target, event.submitter);
  });
  addEventListener("input", (event) => forms().includes(event.target.form) && "saves" in texts() && keep(event.target.form));
  addEventListener("click", (event) => {
    if (!event.target.matches?.("a[href='#invalid']")) return;
    event.preventDefault();
    document.getElementById("invalid")?.focus();
  });
  addEventListener("popstate", () => {
    const view = views[history.state?.view];
    if (view && view.body !== document.body) show(view);
    else if (!view && history.state?.view) location.reload();
  });
  addEventListener("pageshow", (shown) => shown.persisted && hasLeft && location.reload());
  start();
})();

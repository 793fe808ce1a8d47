// Logging in and out, the tabs, and what each form does.
const SETTINGS_FORMS = ["#power-on", "#input-settings", "#network-settings"].map($);
const MODBUS_PORT = 502, FACTORY_PORT = 23;

async function enter() {
  const about = await call("info");
  await loadSettings();
  info = about;
  await poll();
  $("#about").textContent = `${info.part} · wjio\u00a0${info.version} · ${info.ip}`;
  $("#factory-password").hidden = !info.factory_password;
  Object.assign($("[name=mac]"), { placeholder: info.mac, disabled: !info.can_set_mac });
  document.body.classList.add("logged-in");
}

function leave(...message) {
  delete sessionStorage.token;
  info = null;
  samples = [];
  document.body.classList.remove("logged-in");
  tell($("#login"), ...message);
}

async function loadSettings() {
  const settings = await call("settings");
  document.title = $("#module-name").textContent = settings.name;
  for (const form of SETTINGS_FORMS) fill(form, settings);
}

function showTab() {
  const links = [...document.querySelectorAll("nav a")];
  const chosen = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    if (link === chosen) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
    $(`[data-tab=${link.hash.slice(1)}]`).hidden = link !== chosen;
  }
  if (info) loadSettings().catch(() => {});
}

async function keepPolling() {
  if (info && !document.hidden) {
    await poll().then(() => fill($("#power-on"), samples[samples.length - 1])).catch(() => {});
  }
  setTimeout(keepPolling, POLL_MS);
}

onSubmit("#login", async (form) => {
  sessionStorage.token = (await call("login", { password: form.password.value })).token;
  form.reset();
  await enter();
});
onSubmit("#outputs", (form) => setOutputs({ ao_mv: valueOf(form.ao_mv) }));
onSubmit("#power-on", saveEdits);
onSubmit("#input-settings", saveEdits);
onSubmit("#network-settings", async (form) => {
  const edits = await saveEdits(form);
  await call("restart", {});
  tell(form, "", "");
  if (!("ip" in edits || "dhcp" in edits)) leave("good", "restarting");
  else leave("good", valueOf(form.dhcp) ? "moved_by_dhcp" : "moved", valueOf(form.ip));
});
onSubmit("#new-password", async (form) => {
  const { password, new_password, repeat } = Object.fromEntries(new FormData(form));
  if (new_password !== repeat) throw { error: "bad_value", field: "repeat" };
  await call("password", { password, new_password });
  form.reset();
  $("#factory-password").hidden = true;
  tell(form, "good", "saved");
});

$("[name=work_mode]").onchange = ({ target }) => {
  const port = target.form.local_port, isModbus = target.value === "modbus_tcp";
  if (valueOf(port) === (isModbus ? FACTORY_PORT : MODBUS_PORT)) {
    port.value = isModbus ? MODBUS_PORT : FACTORY_PORT;
  }
};
$("#log-out").onclick = () => call("logout", {}).catch(() => {}).then(() => leave("", ""));
$("#language").onclick = () => {
  localStorage.language = (isChinese = !isChinese) ? "zh" : "en";
  translate();
  draw();
};

addEventListener("hashchange", showTab);
addEventListener("visibilitychange", draw);
setInterval(draw, POLL_MS);
translate();
showTab();
keepPolling();
if (sessionStorage.token) attempt($("#login"), enter);

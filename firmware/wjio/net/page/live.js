// The live view. It is drawn from the latest state alone, and from none once that is stale.
const POLL_MS = 400, STALE_MS = 2000, TREND_MS = 60000;
const TRACES = ["#1f77d0", "#e8710a", "#22a05a", "#d63a4a", "#9467d8", "#a87545", "#d95fb0", "#14aab8"];
const FLAGS = ["over_range", "open_loop", "chip_fault", "disabled"];
const NO_VALUE = "–";
let info = null, samples = [];

const channels = TRACES.map((colour, n) => {
  const tile = add($("#channels"), "button", { id: "ai" + n, textContent: "AI" + n });
  const path = document.createElementNS($("#trend svg").namespaceURI, "path");
  const channel = { path, value: add(tile, "b"), remark: add(tile, "small"), isDrawn: true };
  $("#trend svg").append(path);
  path.style.stroke = colour;
  tile.style.setProperty("--trace", colour);
  tile.setAttribute("aria-pressed", true);
  tile.onclick = () => {
    tile.setAttribute("aria-pressed", (channel.isDrawn = !channel.isDrawn));
    draw();
  };
  return channel;
});
const lamps = [0, 1, 2, 3].map((n) =>
  add(add($("#lamps"), "div", { id: "di" + n, textContent: "DI" + n }), "b"));
const switches = [0, 1].map((n) => {
  const button = add($("#switches"), "button", { id: "do" + n, type: "button" });
  button.setAttribute("role", "switch");
  button.onclick = () => {
    const wanted = +(button.getAttribute("aria-checked") !== "true");
    attempt($("#outputs"), () => setOutputs({ ["do" + n]: wanted }));
  };
  return button;
});

// An order is not queued behind a dead connection, to move an output long after the tap.
async function setOutputs(wanted) {
  if (!freshState()) throw { error: "no_answer" };
  await call("outputs", wanted);
  await poll();
}

// Date runs on while a phone sleeps, and performance.now() may not.
function freshState() {
  const latest = samples[samples.length - 1];
  return latest && Math.abs(Date.now() - latest.at_ms) < STALE_MS ? latest : null;
}

async function poll() {
  const at_ms = Date.now();
  const state = await call("state");
  samples = [...samples.filter((each) => at_ms - each.at_ms < TREND_MS), { ...state, at_ms }];
  draw();
}

function signalText(level_ppm) {
  const range = info.part.split("-")[1];
  const unit = range[1] === "8" ? "%" : range[0] === "A" ? "mA" : "V";
  const decimals = 5 - String(Math.floor(info.full_scale)).length;
  return `${(+(level_ppm * info.full_scale / 1e6).toFixed(decimals)).toFixed(decimals)} ${unit}`;
}

function draw() {
  if (!info) return;
  const state = freshState();
  const bitText = (bit) => ((bit ?? null) === null ? NO_VALUE : text(bit ? "on" : "off"));
  document.body.classList.toggle("lost", !state);
  $("#connection").textContent = text(state ? "live" : "lost");
  $("#lost").hidden = !!state;
  $("#safe-state").hidden = !state?.safe_state;
  channels.forEach(({ value, remark }, n) => {
    const level_ppm = state?.ai_ppm[n] ?? null;
    const flag = FLAGS.find((_, bit) => state?.ai_flags[n] >> bit & 1);
    value.textContent = level_ppm === null ? NO_VALUE : signalText(level_ppm);
    remark.textContent = flag ? text(flag) : state?.ai_text[n] ?? "";
    remark.className = flag && flag !== "disabled" ? "flag" : "";
  });
  lamps.forEach((lamp, n) => {
    lamp.textContent = bitText(state?.di[n]);
    lamp.parentNode.className = state?.di[n] ? "on" : "";
  });
  switches.forEach((button, n) => {
    button.textContent = `DO${n} ${bitText(state?.do[n])}`;
    button.setAttribute("aria-checked", !!state?.do[n]);
    button.disabled = !state;
  });
  $("#ao-now").textContent = state?.ao_mv ?? NO_VALUE;
  drawTrend();
}

function drawTrend() {
  const now_ms = Date.now(), smallestSwing_ppm = 10000;
  const levels = samples.flatMap((each) =>
    each.ai_ppm.filter((level, n) => level !== null && channels[n].isDrawn));
  const low = levels.length ? Math.min(...levels) : 0;
  const high = Math.max(...levels, low + smallestSwing_ppm);
  $("#trend-low").textContent = signalText(low);
  $("#trend-high").textContent = signalText(high);
  channels.forEach(({ path, isDrawn }, n) => {
    let joinable_ms = 0;
    const points = samples.map(({ at_ms, ai_ppm }) => {
      const verb = at_ms - joinable_ms < STALE_MS ? "L" : "M";
      joinable_ms = ai_ppm[n] === null ? 0 : at_ms;
      const x = 600 * (1 - (now_ms - at_ms) / TREND_MS);
      return joinable_ms ? `${verb}${x} ${196 - 192 * (ai_ppm[n] - low) / (high - low)}` : "";
    });
    path.setAttribute("d", isDrawn ? points.join("") : "");
  });
}

// Forms, whose fields are named like the settings. A fieldset with data-bits is a bit mask.
const $ = (selector) => document.querySelector(selector);
const fieldsOf = (form) => [...form.elements].filter((field) => field.name);
const boxesOf = (fieldset) => [...fieldset.elements];

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

for (const fieldset of document.querySelectorAll("[data-bits]")) {
  for (const name of fieldset.dataset.bits.split(" ")) {
    const label = add(fieldset, "label");
    add(label, "input", { type: "checkbox" });
    label.append(name);
  }
}

// What is not a number stays text, so that the module refuses it and names the field.
function valueOf(field) {
  if (field.dataset.bits) return boxesOf(field).reduce((mask, box, n) => mask | box.checked << n, 0);
  if (field.type === "password") return field.value;
  const value = field.value.trim();
  return field.inputMode === "numeric" && /^\d{1,9}$/.test(value) ? +value : value;
}

// A field that someone has edited is left alone.
function fill(form, values) {
  for (const field of fieldsOf(form)) {
    if ("stored" in field && valueOf(field) !== field.stored) continue;
    const value = values[field.name];
    if (field.dataset.bits) boxesOf(field).forEach((box, n) => (box.checked = value >> n & 1));
    else field.value = value;
    field.stored = valueOf(field);
  }
}

// Only the edited fields are sent, so that a save does not undo what a master has set meanwhile.
async function saveEdits(form) {
  const edited = fieldsOf(form).filter((field) => valueOf(field) !== field.stored);
  const edits = Object.fromEntries(edited.map((field) => [field.name, valueOf(field)]));
  await call("settings", edits);
  for (const field of edited) field.stored = edits[field.name];
  tell(form, "good", "saved");
  return edits;
}

function tell(form, className, key, ...values) {
  const textContent = key && text(key, ...values);
  Object.assign(form.querySelector("[role=alert]"), { className, textContent });
}

async function attempt(form, action) {
  tell(form, "", "");
  for (const field of fieldsOf(form)) field.removeAttribute("aria-invalid");
  try {
    await action(form);
  } catch ({ error, field, wait_s }) {
    if (error === "login_needed") return;
    const values = error === "bad_value" ? [text(field), text(field + "_takes")] : [wait_s];
    tell(form, "bad", error, ...values);
    const blamed = field && form.elements.namedItem(field);
    blamed?.setAttribute("aria-invalid", "true");
    blamed?.focus();
  }
}

function onSubmit(selector, action) {
  const form = $(selector), button = form.querySelector(":scope > button");
  form.onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    await attempt(form, action);
    button.disabled = false;
  };
}

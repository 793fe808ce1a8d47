// Calls to the module, one at a time: it has few connections, and the master needs them more.
const CALL_TIMEOUT_MS = 3000;
let latestCall = Promise.resolve();

// It rejects with {error, field, wait_s}, where error is a key of TEXTS.
function call(name, body) {
  const result = latestCall.then(() => send(name, body));
  latestCall = result.catch(() => {});
  return result;
}

async function send(name, body) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), CALL_TIMEOUT_MS);
  let response, answer;
  try {
    response = await fetch("/api/" + name, {
      method: body ? "POST" : "GET",
      headers: {
        Authorization: "Bearer " + (sessionStorage.token || ""),
        "Content-Type": "application/json",
      },
      body: JSON.stringify(body),
      signal: abort.signal,
    });
    answer = await response.json();
  } catch {
    throw { error: "no_answer" };
  } finally {
    clearTimeout(timer);
  }
  if (response.ok) return answer;
  if (answer.error === "login_needed" && sessionStorage.token) leave("bad", "login_needed");
  throw { ...answer, wait_s: response.headers.get("Retry-After") };
}

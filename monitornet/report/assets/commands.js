// Commands for the reader's own shell, in which every argument stays text.
const commands = (() => {
  const onWindows = navigator.platform.startsWith("Win");

  function forPosix(argument) {
    return /^[\w@+:,./-][\w@+=:,./-]*$/.test(argument) ? argument : `'${argument.replaceAll("'", `'"'"'`)}'`;
  }

  // Double quotes mean the same to Command Prompt and PowerShell. Only PowerShell can quote everything else.
  function forWindows(argument) {
    if (/^(--)?[A-Za-z][\w.\\/:-]*$/.test(argument)) return argument;
    if (/^[\p{L}\p{N} _+=:,./\\[\]{}()-]*[\p{L}\p{N}_\]})]$/u.test(argument)) return `"${argument}"`;
    return `'${argument.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
  }

  function line(parts) {
    const quoted = parts.map(onWindows ? forWindows : forPosix);
    // Command Prompt refuses a line that starts with &, where it would misread PowerShell's quotes.
    const start = onWindows && quoted.some((part) => part.startsWith("'")) ? "& monitornet" : "monitornet";
    return [start, ...quoted].join(" ");
  }

  const csvCell = (name) => (/[",\r\n]|^\s|\s$/.test(name) ? `"${name.replaceAll('"', '""')}"` : name);
  const evaluate = (scenario, names) => line(["evaluate", ...scenario, "--sites", names.map(csvCell).join(",")]);

  // A page opened from a file may be refused the clipboard; the text is then left selected.
  async function copy(element) {
    try {
      await navigator.clipboard.writeText(element.textContent);
      return true;
    } catch {
      getSelection().selectAllChildren(element);
      return document.execCommand("copy");
    }
  }

  for (const element of document.querySelectorAll("[data-arguments]")) {
    element.textContent = line(JSON.parse(element.dataset.arguments));
  }
  return { evaluate, copy };
})();

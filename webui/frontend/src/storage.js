// What this browser keeps for this server's address. Where storage is refused, it lasts as long as the page.

const held = new Map();

export function stored(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`jedipy.${name}`)) ?? held.get(name) ?? otherwise;
  } catch {
    return held.get(name) ?? otherwise;
  }
}

export function store(name, value) {
  try {
    localStorage.setItem(`jedipy.${name}`, JSON.stringify(value));
  } catch {
    held.set(name, value);
  }
}

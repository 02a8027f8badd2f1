"use strict";
// The browser's storage, which may be full or switched off. The page then works without it.

function attempt(use, otherwise) {
  try {
    return use();
  } catch {
    return otherwise;
  }
}

const storage = {
  keys: () => attempt(() => Object.keys(localStorage), []),
  get: (key) => attempt(() => JSON.parse(localStorage.getItem(key)), null),
  set: (key, value) => attempt(() => (localStorage.setItem(key, JSON.stringify(value)), true), false),
  remove: (key) => attempt(() => localStorage.removeItem(key)),
};

// What the server put into the page: its words, every operation's form, and the scenarios' choices.

export const { words: W, forms: FORMS, choices: CHOICES } = JSON.parse(document.getElementById("setup").textContent);
export const LANGUAGE = document.documentElement.lang;

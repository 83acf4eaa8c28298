// Sphinx's own weights for search, but for `score`, which puts the lessons before all other pages.
var Scorer = {
  score: ([page, , , , score]) => score + (/^book\/(foundations|papers|practice|real)\//.test(page) ? 1000 : 0),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};

format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations/first-index
      - file: book/foundations/why-standardize
      - file: book/foundations/glm
      - file: book/foundations/by-hand
      - file: book/foundations/selection
      - file: book/foundations/random-years
      - file: book/real/stratified
  - caption: The five papers
    chapters:
      - file: book/papers/alabama
      - file: book/papers/mississippi
      - file: book/papers/florida
      - file: book/papers/atlantic
      - file: book/papers/texas
      - file: book/papers/scorecard
  - caption: Practice
    chapters:
      - file: book/practice/side-by-side
      - file: book/practice/does-it-work
      - file: book/practice/what-moved-the-index
      - file: book/practice/other-models
      - file: book/practice/families
      - file: book/practice/bootstrap
      - file: book/practice/logbooks
      - file: book/practice/assessment
      - file: book/practice/your-own-data
  - caption: Real surveys
    chapters:
      - file: book/real/texas-longline
      - file: book/real/texas-totals
      - file: book/real/cod
      - file: book/real/dogfish
      - file: book/practice/capstone
  - caption: Replication notes
    chapters:
      - file: book/replication/alabama-notes
      - file: book/replication/mississippi-notes
      - file: book/replication/florida-notes
      - file: book/replication/atlantic-notes
      - file: book/replication/texas-notes
  - caption: Reference
    chapters:
      - file: book/reference/teaching
      - file: book/reference/slides
      - file: book/reference/checklist
      - file: book/reference/sheet
      - file: book/reference/glossary
      - file: book/reference/method
      - file: book/reference/checks
      - file: book/reference/speed
      - file: book/reference/command-line
      - file: book/reference/files
      - file: book/reference/paper-data
      - file: book/reference/sas-and-r
      - file: book/reference/r-lab
      - file: book/reference/api
      - file: book/reference/running
      - file: book/reference/building
      - file: book/reference/writing
      - file: book/reference/code-map
      - file: book/reference/bibliography

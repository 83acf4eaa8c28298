title: CPUE Standardization
author: the cpuelib contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*"]
bibtex_bibfiles: [book/reference/references.bib]

# Where the book is hosted, for its Binder and Colab buttons. If url is empty, it is taken from a GitHub
# remote or from GitHub Actions. HEAD is the repository's default branch.
repository:
  url: ""
  branch: HEAD

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath, amsmath, substitution]

sphinx:
  recursive_update: true
  local_extensions:
    book._ext: .
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    # Inline execution lets prose quote a computed number with the eval role.
    nb_execution_mode: inline
    nb_execution_timeout: 300
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_execution_in_temp: true
    nb_output_stderr: error
    nb_merge_streams: true
    nb_eval_name_regex: ".+"
    # The site shows an explorer's self-contained HTML in place of its widget.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: code
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    bibtex_reference_style: author_year_round
    templates_path: [book/_templates]
    html_static_path: [book/_static]
    html_css_files: [book.css, print.css]
    html_search_scorer: book/_ext/scorer.js
    togglebutton_open_on_print: false
    html_theme_options:
      # Without this, search shows twice and the list of chapters cannot open on a phone.
      navbar_persistent: []

"""Tables and paragraphs as text, Markdown, CSV, HTML and LaTeX, whatever they are about."""

# Stands in for the horn while the launcher and the rod are designed: it is quick, and sends none of their wave back.
outside: guide
sections:
  - {radius: 55, length: 252}

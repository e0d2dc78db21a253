"""`scan` on two executor processes: does it agree with `run`, how does it grow, and what does a kill do?"""

MASTER = "local-cluster[2,1,1536]"

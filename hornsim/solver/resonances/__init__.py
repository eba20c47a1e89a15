"""The resonances within a sweep: poles of its rational fit, refined by true solves."""

"""Getting jobs done: in the web process, or by Celery workers where there is a broker."""

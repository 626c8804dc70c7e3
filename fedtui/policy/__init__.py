"""Read, check, summarise and evaluate session policies. Nothing here calls AWS."""

"""Tasks, such as "push to this repository", and the policy statements that each one needs."""

"""The check that `make test-aws` runs on a user's own AWS account. See docs/test-on-aws.md.

It is a program and not a pytest file, so `make test` cannot start it by accident, and no assertion
can print a secret. tests/test_on_aws.py runs it against servers on loopback.
"""

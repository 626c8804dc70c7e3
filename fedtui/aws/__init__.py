"""Everything that calls AWS, and the only package that imports boto3 and botocore."""

import sys

from tests.on_aws.run import main

sys.exit(main(sys.argv[1:]))

"""validate.py SCHEMA FILE...: prints the names of the files that the schema rejects."""

import json
import sys
from pathlib import Path

from jsonschema import Draft7Validator


def main(schema_path: str, *paths: str) -> None:
    schema = json.loads(Path(schema_path).read_bytes())
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    for path in paths:
        if not validator.is_valid(json.loads(Path(path).read_bytes())):
            print(path)


if __name__ == "__main__":
    main(*sys.argv[1:])

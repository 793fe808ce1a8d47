"""What a board runs at power-up."""

import json
import time

import machine

from wjio.hardware.folder import Folder
from wjio.supervisor import Supervisor

with open("config.json") as file:
    supervisor = Supervisor(json.load(file), machine, time, Folder("state"))
file = None  # Even a closed one holds a kilobyte.

supervisor.run()

"""Wait for one alert from Mudline, check its signature, and print it.

Usage: python receive_alert.py PORT RECIPIENT_FILE
"""

import base64
import hmac
import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

port, recipient = int(sys.argv[1]), json.loads(Path(sys.argv[2]).read_text("utf-8"))
key = base64.b64decode(recipient["webhook_secret"].removeprefix("whsec_"))


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["content-length"]))
        signed = f"{self.headers['webhook-id']}.{self.headers['webhook-timestamp']}.".encode()
        expected = "v1," + base64.b64encode(hmac.digest(key, signed + body, "sha256")).decode()
        is_genuine = hmac.compare_digest(expected, self.headers.get("webhook-signature", ""))
        self.send_response(204 if is_genuine else 401)
        self.end_headers()
        if not is_genuine:
            sys.exit("The signature is wrong")
        alert = json.loads(body)
        print(f"{alert['type']} on {alert['data']['turbine']}: {alert['data']['detail']}")


with HTTPServer(("127.0.0.1", port), Receiver) as server:
    server.handle_request()

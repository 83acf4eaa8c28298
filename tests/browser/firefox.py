"""Drive Debian's Firefox by WebDriver BiDi.

Playwright needs a Firefox of its own build, Selenium a driver that Debian lacks, and Marionette's client an
old psutil that would hold back the readers' packages. So the few commands that we need are sent by hand.
"""

import json
import re
import subprocess
from contextlib import contextmanager

from websocket import create_connection

END, RIGHT = "\ue010", "\ue014"
_OFFLINE = 'user_pref("network.dns.disabled", true);'  # so that Firefox calls none of its own services


class Tab:
    def __init__(self, address):
        self._socket = create_connection(f"{address}/session", timeout=120, suppress_origin=True)
        self._send("session.new", capabilities={})
        self._context = self._send("browsingContext.getTree")["contexts"][0]["context"]

    def _send(self, method, **params):
        self._socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        reply = json.loads(self._socket.recv())
        assert reply["type"] == "success", reply
        return reply["result"]

    def open(self, file):
        self._send("browsingContext.navigate", context=self._context, url=file.as_uri(), wait="complete")

    def evaluate(self, code):
        target = {"context": self._context}
        outcome = self._send("script.evaluate", expression=code, target=target, awaitPromise=True)
        assert outcome["type"] == "success", outcome
        return outcome["result"].get("value")

    def read(self, selector, name="innerText"):
        return self.evaluate(f"document.querySelector({json.dumps(selector)})?.{name}")

    def press(self, selector, keys):
        self.read(selector, "focus()")
        strokes = [{"type": way, "value": key} for key in keys for way in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        self._send("input.performActions", context=self._context, actions=[keyboard])

    def click(self, selector):
        self.read(selector, "scrollIntoView({block: 'end', behavior: 'instant'})")
        x, y = (round(self.read(selector, f"getBoundingClientRect().{side}")) + 8 for side in "xy")
        steps = [{"type": "pointerMove", "x": x, "y": y}]
        steps += [{"type": way, "button": 0} for way in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": steps}
        self._send("input.performActions", context=self._context, actions=[mouse])

    def close(self):
        self._socket.close()


@contextmanager
def launched(program, profile):
    (profile / "user.js").write_text(_OFFLINE)
    command = [program, "--headless", "--remote-debugging-port", "0", "--profile", profile, "about:blank"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            tab = Tab(next(found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line))))
            yield tab
            tab.close()
        finally:
            process.terminate()

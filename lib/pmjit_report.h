/* Part of pmjit.h: reports. */
#ifndef PMJIT_REPORT_H
#define PMJIT_REPORT_H

#endif

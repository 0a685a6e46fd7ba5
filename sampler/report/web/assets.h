/* The style and the scripts of this folder, which tools/make/embed-report.sh builds into the library. */
#ifndef SAMPLER_REPORT_WEB_ASSETS_H
#define SAMPLER_REPORT_WEB_ASSETS_H

extern const unsigned char report_style[], report_script[];

/* Their SHA-256 in base 64, by which the page's Content-Security-Policy allows these and no others. */
extern const char report_style_hash[], report_script_hash[];

#endif

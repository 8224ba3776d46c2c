/* The stand as a whole. The board's file calls the first once, and the second for ever. */
#ifndef STAND_H
#define STAND_H

void stand_start(void);
void stand_step(void);

#endif

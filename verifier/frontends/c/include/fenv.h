/* Nothing of this header is modelled, so a use is refused where it is reached. */

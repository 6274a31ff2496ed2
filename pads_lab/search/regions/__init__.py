"""Large neighbourhoods. With many pads, what an answer lacks is a sum over regions that can be mended one by one."""
